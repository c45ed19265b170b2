import { parseZoneRule, type ZoneState } from "./time_zone_rule.ts";

/** A place's clocks through time: Go's `time.Location`. */
export interface Zone {
  name: string;
  /** Whether it is the zone of this machine, by whatever name. */
  isLocal?: boolean;
  /** Every state that the place has had. */
  states: readonly ZoneState[];
  at(unixSeconds: number): ZoneState;
}

export function fixedZone(name: string, offset: number): Zone {
  const state = { abbreviation: name, offset, isDst: false };
  return { name, states: [state], at: () => state };
}

export const UTC: Zone = fixedZone("UTC", 0);

const HEADER_BYTES = 44;
const STATE_BYTES = 6;

/** Reads a TZif file (RFC 8536), given as a byte string. Undefined if it is not one. */
export function parseZoneFile(name: string, file: string): Zone | undefined {
  if (!file.startsWith("TZif")) return undefined;
  const view = new DataView(Uint8Array.from(file, (byte) => byte.charCodeAt(0)).buffer);
  try {
    // From version 2 on, the block with 32-bit times is followed by a better one with 64-bit times.
    const oldBlock = locateBlock(view, 0, 4);
    return readBlock(name, file, view, file[4] === "\0" ? oldBlock : locateBlock(view, oldBlock.end, 8));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Where each table of a block starts. */
interface Block {
  timeBytes: number;
  times: number;
  indexes: number;
  states: number;
  names: number;
  end: number;
}

function locateBlock(view: DataView, start: number, timeBytes: number): Block {
  const count = (field: number): number => view.getUint32(start + 20 + field * 4);
  const times = start + HEADER_BYTES;
  const indexes = times + count(3) * timeBytes;
  const states = indexes + count(3);
  const names = states + count(4) * STATE_BYTES;
  const end = names + count(5) + count(2) * (timeBytes + 4) + count(1) + count(0);
  if (end > view.byteLength) throw new RangeError("cut short");
  return { timeBytes, times, indexes, states, names, end };
}

function readBlock(name: string, file: string, view: DataView, block: Block): Zone | undefined {
  const states = Array.from({ length: (block.names - block.states) / STATE_BYTES }, (_, index): ZoneState => {
    const at = block.states + index * STATE_BYTES;
    const nameAt = block.names + view.getUint8(at + 5);
    const abbreviation = file.slice(nameAt, file.indexOf("\0", nameAt));
    return { abbreviation, offset: view.getInt32(at), isDst: view.getUint8(at + 4) !== 0 };
  });
  const changes = Array.from({ length: block.states - block.indexes }, (_, index) => {
    const at = block.times + index * block.timeBytes;
    const from = block.timeBytes === 8 ? Number(view.getBigInt64(at)) : view.getInt32(at);
    return { from, state: states[view.getUint8(block.indexes + index)] };
  });
  const [earliest] = states;
  if (!earliest || changes.some(({ state }) => !state)) return undefined;
  const rule = parseZoneRule(file.slice(block.end).trim());
  const ruleFrom = changes.at(-1)?.from ?? -Infinity;
  return {
    name,
    states,
    at: (seconds) =>
      rule && seconds >= ruleFrom ? rule(seconds) : changes.findLast(({ from }) => from <= seconds)?.state ?? earliest,
  };
}
