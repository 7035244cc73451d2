// smol-toml leaves dates to `Date`, which bends some without a word: it makes some day of 2023-02-30 and 0001-13-01,
// takes +0100 as an offset, and reads .0123456789 seconds as .123.
import { printable } from "../../base/text.js";

/** The dash after a year, unless a month from 01 to 12 and a day from 01 to 28 follow, which every year has. */
const DOUBTFUL_DAY = /\d\d-(?<=\d{4}-)(?=..-)(?!(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8]))/gs;
const OFFSET_WITHOUT_COLON = /\d\d:\d\d[.\d]*[+-]\d\d(?!:)/;
/** That, or a fraction of ten digits or more that starts with a zero. One pattern passes over a text once. */
const BENT_TIME = /\d\d:\d\d(?:[.\d]*[+-]\d\d(?!:)|\.0\d{9})/;

/** A quick look at a whole text, strings and comments included. It is never wrong when it says no. */
export function mayHaveBentDate(text: string): boolean {
  return BENT_TIME.test(text) || hasUnrealDay(text);
}

/** Why TOML forbids a date or time that `Date` would take. */
export function faultOfDate(token: string): string | undefined {
  if (hasUnrealDay(token)) return `there is no day ${printable(token.slice(0, 10))}`;
  return OFFSET_WITHOUT_COLON.test(token) ? "an offset needs its colon" : undefined;
}

/** A time with no more digits of a second than `Date` reads rightly. */
export function withShortFraction(token: string): string {
  return token.replace(/(:\d\d\.\d{9})\d+/, "$1");
}

function hasUnrealDay(text: string): boolean {
  DOUBTFUL_DAY.lastIndex = 0;
  while (DOUBTFUL_DAY.test(text)) {
    const start = DOUBTFUL_DAY.lastIndex - "YYYY-".length;
    if (!isRealDay(text.slice(start, start + "YYYY-MM-DD".length))) return true;
  }
  return false;
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function isRealDay(date: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(date)) return false;
  const year = Number(date.slice(0, 4));
  const month = Number(date.slice(5, 7));
  const day = Number(date.slice(8));
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 && isLeapYear ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0);
  return day >= 1 && day <= days;
}
