// Spans of time, and times in words, in the browser's time zone.

export function midnight(daysAhead = 0, from = new Date()) {
  return new Date(from.getFullYear(), from.getMonth(), from.getDate() + daysAhead);
}

const days = (first, last) => () => ({ since: midnight(first), until: midnight(last + 1) });

export const RANGES = {
  Today: days(0, 0),
  Yesterday: days(-1, -1),
  "Last 7 days": days(-6, 0),
  "Last 30 days": days(-29, 0),
};

export const timeOfDay = (clock) => new Date(clock).toLocaleTimeString();

export const minuteOfDay = (clock) => new Date(clock).toLocaleTimeString([], { timeStyle: "short" });

export const hourName = (hour) => new Date(2000, 0, 1, hour).toLocaleTimeString([], { hour: "numeric" });

/** As a date and time field holds it: 2026-03-02T09:15:04. */
export const isoLocal = (date) => new Date(date - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 19);

export const isoDay = (date) => isoLocal(date).slice(0, 10);

export function dayName(clock) {
  const day = +midnight(0, new Date(clock));
  if (day === +midnight()) return "Today";
  if (day === +midnight(-1)) return "Yesterday";
  return new Date(clock).toLocaleDateString([], { weekday: "long", day: "numeric", month: "long" });
}

export function duration(seconds) {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
