// Adding or changing a camera.

import { send } from "./api.js";
import { html, showBlob } from "./dom.js";
import { field, form, more, pair, unlessUnchanged } from "./forms.js";

function address(data, key, shown) {
  const [typed, user, password] = [data.get(key).trim(), data.get("user"), data.get("password")];
  if (password && !user) throw new Error("give the camera's user name with its password");
  if (!typed || !user) return unlessUnchanged(typed, shown);
  return typed.replace("://", () => `://${encodeURIComponent(user)}:${encodeURIComponent(password)}@`);
}

export function cameraForm(camera, { save, remove, cancel, file }) {
  const preview = html("img", { class: "preview", alt: "The camera's first picture", hidden: true });
  const test = async (data) => {
    preview.hidden = true;
    const source = address(data, "source") ?? "";
    const detector = data.get("detector").trim() || null;
    await showBlob(preview, await (await send("POST", "/api/setup/cameras/test", { source, detector })).blob());
    preview.hidden = false;
    return detector ? "The camera and the detector work. What it found has a box." : "The camera works.";
  };
  const values = (data) => ({
    name: data.get("name"),
    source: address(data, "source", camera?.source),
    record: address(data, "record", camera?.record),
    detector: unlessUnchanged(data.get("detector").trim(), camera?.detector),
  });
  const fields = [
    field("Name", { name: "name", value: camera?.name, placeholder: "Front door", required: true, autocapitalize: "sentences" }),
    field(
      "Address, or webcam number",
      { name: "source", value: camera?.source, placeholder: "rtsp://192.168.1.20/stream", required: true },
      camera ? "If you change an address, give the password again." : "See the camera's manual. A first webcam is 0.",
    ),
    pair(field("User name", { name: "user" }), field("Password", { name: "password", type: "password", autocomplete: "new-password" })),
    more(
      "A second stream",
      !!camera?.record,
      field("Full stream to record", { name: "record", value: camera?.record }, "To spare the computer, give the camera's small stream above and its sharp one here."),
    ),
    more(
      "A neural detector",
      !!camera?.detector,
      field(
        "ONNX file or hub id",
        { name: "detector", value: camera?.detector, placeholder: "yolox_nano.onnx" },
        `Optional. It parts crowds and sees people who keep still. Put its file beside ${file}.`,
      ),
    ),
    preview,
  ];
  const question = "Remove this camera, its zones, and the alerts for it alone? Its visits stay.";
  return form(fields, [
    [camera ? "Save camera" : "Add camera", (data) => save(values(data)), "primary"],
    !camera && ["Test", test],
    cancel && ["Cancel", cancel, "quiet"],
    camera && ["Remove", () => (confirm(question) ? remove() : ""), "quiet complaint"],
  ]);
}
