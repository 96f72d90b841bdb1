import { runNow } from "../../appliance/base/steps.ts";
import { parseTimerWords } from "../../appliance/timers/timer_words.ts";
import { localText } from "../../appliance/timers/local_time.ts";
import { assert, test } from "../support/test.ts";

const CHANNELS = [{ number: 1, name: "Alpha", url: "http://127.0.0.1:1/" }];

/** On Wednesday 2027-01-20, at noon UTC. */
function read(line, zone = "UTC") {
  const guide = {
    nowMs: () => Date.UTC(2027, 0, 20, 12),
    timeZoneAt: () => zone,
    *search() {
      yield;
      return [];
    },
  };
  const { startMs, seconds, title } = runNow(parseTimerWords(line, CHANNELS, guide));
  return startMs ? `${localText(startMs, guide).slice(9)} ${seconds / 60} ${title}`.trim() : title;
}

test("times with am or pm, and lengths of several words, are understood", () => {
  for (
    const [words, expected] of Object.entries({
      "sat 8:15 pm 9:45 pm Film": "01-23 20:15 90 Film",
      "sat 8:15PM 21:45 Film": "01-23 20:15 90 Film",
      "sat 12am 12 p.m.": "01-23 00:00 720",
      "8 pm 90 min Film": "01-20 20:00 90 Film",
      "sat 20:15 1h 30m Film": "01-23 20:15 90 Film",
      "sat 20:15 1 hour 30 minutes Film": "01-23 20:15 90 Film",
      "sat 20:15 1.5h 1917": "01-23 20:15 90 1917",
      "sat 20:15 1h Saturday Night Live": "01-23 20:15 60 Saturday Night Live",
      '20:15 1h "60 Minutes"': "01-20 20:15 60 60 Minutes",
      "20:15 21:00 News at Ten": "01-20 20:15 45 News at Ten",
    })
  ) assert.equal(read(`add 1 ${words}`), expected);
});

test("a word that looks like a time, a length or a day is refused by name, and never becomes a title", () => {
  for (
    const [words, named] of Object.entries({
      "sat 8:15 9:45 pm Film": "pm",
      "sat 8:15 pm 9:45 Film": "pm",
      "sat 8:15 90m pm Film": "pm",
      "20:15 21:45 tomorrow": "tomorrow",
      "20:15 21:45 Tomorrow Film": "Tomorrow",
      "19:00 30m daily": "daily",
      "19:00 30m every mon,thu": "every",
      "19:00 30m Film mon-fri": "mon-fri",
      "19:00 30m on saturdays Film": "saturdays",
      "19:00 30m 2027-02-01": "2027-02-01",
      "19:00 30m 3 March": "3 March",
      "19:00 20:00 30m Film": "30m",
      "19:00 1h 20:00": "20:00",
      "19:00 1h 30 Film": "30",
      "19:00 20:00 UTC Film": "UTC",
      "19:00 1h30 Film": "1h30",
    })
  ) assert.throws(() => read(`add 1 ${words}`), ({ message }) => message.includes(`"${named}"`), words);
  assert.throws(() => read("series 1 Film daily"), /"daily"/);
  assert.equal(read("series 1 Daily Show"), "Daily Show");
});

test("a timer that starts in the hour that summer time skips has its typed length", () => {
  assert.equal(read("add 1 2027-03-14 02:00 03:00", "America/New_York"), "03-14 03:00 60");
  assert.equal(read("add 1 2027-03-28 02:30 03:15", "Europe/Berlin"), "03-28 03:30 45");
  assert.throws(() => read("add 1 2027-10-30 20:00 19:30", "Europe/Berlin"), /Summer time/);
});
