import { fn, type FunctionTable, variadic } from "../../values/function.ts";
import { checkItemCount } from "../../values/limits.ts";
import { EXACT_INT, int, INTS, Slice } from "../../values/value.ts";

export const functions: FunctionTable = {
  until: fn([EXACT_INT], (stop) => new Slice(INTS, steps(0n, stop, direction(0n, stop)))),
  untilStep: fn([EXACT_INT, EXACT_INT, EXACT_INT], (start, stop, step) => new Slice(INTS, steps(start, stop, step))),
  // The arguments are those of the shell's seq: [FIRST [STEP]] LAST.
  seq: variadic([], EXACT_INT, (numbers) => {
    const last = numbers.pop();
    if (last === undefined || numbers.length > 2) return "";
    const [first = 1n, step = direction(first, last)] = numbers;
    return steps(first, last + direction(first, last), step).join(" ");
  }),
};

function direction(from: bigint, to: bigint): bigint {
  return to < from ? -1n : 1n;
}

/** Up to `stop` and without it. Empty if `step` does not lead there. */
function steps(start: bigint, stop: bigint, step: bigint): (number | bigint)[] {
  if ((stop - start) * step <= 0n) return [];
  const length = Number((stop - start - direction(start, stop)) / step) + 1;
  checkItemCount(length);
  const [first, stride] = [Number(start), Number(step)];
  const isSmall = Math.abs(first) + Math.abs(stride) * length <= Number.MAX_SAFE_INTEGER;
  // A plain loop is many times quicker than Array.from.
  const numbers = new Array<number | bigint>(length);
  for (let index = 0; index < length; index++) {
    numbers[index] = isSmall ? first + index * stride : int(start + BigInt(index) * step);
  }
  return numbers;
}
