// Loads the program's pieces on first use. The build adds the call that hands over their index.
// Piece 0 is main.ts. A piece is a function that takes `load` and returns its exports.
export default function (index, evaluate) {
  const loaded = new Map();

  function load(piece) {
    if (!loaded.has(piece)) {
      const [offset, length, name] = index[piece];
      loaded.set(piece, evaluate(offset, length, name)(load));
      globalThis.aepPieces.onLoad?.(name);
    }
    return loaded.get(piece);
  }

  globalThis.aepPieces = { names: () => Array.from(loaded.keys(), (piece) => index[piece][2]) };
  load(0);
}
