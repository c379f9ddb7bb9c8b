// Times: by the clock for a run that has a start, as its report writes them, and which to open on.
"use strict";

function wallClock({ start, unit, steps }) {
  const DAY = 86400;
  const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
  const [, weekday, date, ...fields] = /^(?:(\w{3}) )?(?:(\S+) )?(\d\d):(\d\d)(?::(\d\d))?$/.exec(start);
  const phase = fields.reduce((sum, field) => sum * 60 + Number(field ?? 0), 0);

  function parts(time, grain) {
    const seconds = Math.round((time * unit + phase) / grain) * grain;
    const days = Math.floor(seconds / DAY);
    const counted = WEEKDAYS.indexOf(weekday) + days;
    const moment = new Date(Date.parse(`${date ?? "2001-01-01"}T00:00Z`) + seconds * 1000).toJSON() ?? "";
    const week = counted >= 7 ? `week ${Math.floor(counted / 7) + 1} ` : "";
    const day = date ? moment.slice(0, 10) : weekday ? week + WEEKDAYS[counted % 7] : days > 0 ? `day ${days + 1}` : "";
    return { day, hour: moment.slice(11, grain < 60 ? 19 : 16), isMidnight: seconds % DAY === 0 };
  }

  return {
    // To the minute, unless the span that it belongs to is short.
    text(time, span) {
      const { day, hour } = parts(time, span * unit < 600 ? 1 : 60);
      return `${day} ${hour}`.trim();
    },
    // Round times that are at least `least` apart, with their labels.
    ticks(from, to, least) {
      const step = steps.find((step) => step >= least * unit) ?? Math.ceil((least * unit) / (7 * DAY)) * 7 * DAY;
      const ticks = [];
      for (let tick = Math.ceil((from * unit + phase) / step); tick * step - phase <= to * unit; tick++) {
        const time = (tick * step - phase) / unit;
        const { day, hour, isMidnight } = parts(time, Math.min(step, 60));
        ticks.push([time, (isMidnight && day) || hour]);
      }
      return ticks;
    },
  };
}

// The middle of the time from `from` to `to` at which most of these spans overlap, if any lies there.
function busiestMoment(spans, from, to) {
  const edges = spans.filter(([start, end]) => start < to && end > from)
    .flatMap(([start, end]) => [[Math.max(start, from), 1], [Math.min(end, to), -1]]).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  let [count, most, moment] = [0, 0, null];
  edges.forEach(([time, change], at) => {
    if ((count += change) > most) [most, moment] = [count, (time + edges[at + 1][0]) / 2];
  });
  return moment;
}
