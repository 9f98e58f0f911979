"""Alerts to phones, chat and mail, through Apprise."""

import json
import logging

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.outbox import key_of_address
from vidtrack.monitor.alerts.wording import without_mentions


class Notifier:
    """Only the service's name is ever shown: any part of the address may be a token."""

    def __init__(self, address: str) -> None:
        for name in ("apprise", "urllib3"):  # their messages quote addresses
            logging.getLogger(name).propagate = False
        import apprise

        if not (service := apprise.Apprise.instantiate(address)):
            raise InputError(
                "Apprise cannot use that notify address; it looks like ntfy://TOPIC or tgram://TOKEN/CHAT"
            )
        self._apprise = apprise.Apprise(service)
        self._takes_pictures, self._is_mail = service.attachment_support, address.lower().startswith("mailto")
        self.key, self.label = key_of_address(address), str(service.service_name)

    def deliver(self, body: str, picture: bytes | None = None) -> None:
        alert = json.loads(body)
        # A service that takes the words and refuses the picture would get the words at every retry.
        if not ((picture and self._takes_pictures and self._notify(alert, picture)) or self._notify(alert)):
            raise OSError("it could not be reached, or refused the message")

    def _notify(self, alert: dict[str, str], picture: bytes | None = None) -> bool:
        from apprise import NotifyFormat
        from apprise.attachment.memory import AttachMemory

        words = alert["sentence"] if self._is_mail else without_mentions(alert["sentence"])
        outcome = self._apprise.notify(
            f"{words}\n{alert['link']}",
            title=words if self._is_mail else "",
            body_format=NotifyFormat.TEXT,  # so that Apprise escapes it for services that read markup
            attach=AttachMemory(picture, "visit.jpg", "image/jpeg") if picture else None,
        )
        return bool(outcome)
