// Loads the program's pieces on first use. The build adds the call that hands over where each one's text starts.
// Piece 0 is main.ts. A text gives its piece, and perhaps others that are needed with it, as a name and a function that
// takes `load` and returns the piece's exports.
export default function (starts, evaluate) {
  const compiled = {};
  const loaded = new Map();

  function load(piece) {
    if (!loaded.has(piece)) {
      if (!compiled[piece]) Object.assign(compiled, evaluate(starts[piece], starts[piece + 1] - starts[piece], piece));
      const [name, run] = compiled[piece];
      loaded.set(piece, run(load));
      globalThis.aepPieces.onLoad?.(name);
    }
    return loaded.get(piece);
  }

  globalThis.aepPieces = { names: () => Array.from(loaded.keys(), (piece) => compiled[piece][0]) };
  load(0);
}
