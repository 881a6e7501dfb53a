import { expect, test } from "vitest";
import { validReadings } from "../../web/src/views/parts/typed-number";

test.each([
  ["0,8", 10, false, [0.8]],
  [" ,5 ", 10, false, [0.5]],
  ["0,125", 1e6, false, [0.125]],
  ["−1.5e2", 1e6, false, [-150]],
  ["1,250", 10, false, [1.25]],
  ["1,250", 1e6, false, [1250, 1.25]],
  ["1,250.5", 1e6, false, [1250.5]],
  ["1,000", 1e6, true, [1000]],
  ["1,000", 255, true, []],
  ["0,8", 255, true, []],
  ["1,2,3", 255, false, []],
  ["0x10", 255, true, []],
  ["", 255, true, []],
])("%j, in a field up to %d that is whole: %s, reads as %j", (text, max, whole, readings) => {
  expect(validReadings(text, -max, max, whole)).toEqual(readings);
});
