// The Huffman codings of ATSC A/65 annex C, in which each character has its own tree for the next one.
import TREES from "./atsc_huffman_trees.json" with { type: "json" };

// The trees in atsc_huffman_trees.json are that annex's, as read from libucsi in Debian's dvb-apps.
// The file writes a tree from its root down: a fork, then its 0 side, then its 1 side.
const FORK = "·";
/** Ends the text, and names the tree of the first character. */
const END = "␀";
/** The next character is sent as it is. */
const ESCAPE = "␛";
/** The tree of every character that the file leaves out. */
const ESCAPE_ONLY: string = FORK + ESCAPE + ESCAPE;
const FIRST_WITHOUT_TREE = "\x80";

/** Decodes up to the end mark, or as far as the bytes go. */
export function decodeAtscHuffman(bytes: Uint8Array, coding: keyof typeof TREES): string {
  const trees: Record<string, string> = TREES[coding];
  let bitsRead: number = 0;
  const nextBit = (): number => bytes[bitsRead >> 3] >> 7 - (bitsRead++ & 7) & 1;
  const nextCoded = (tree: string): string => {
    let at: number = 0;
    while (tree[at] === FORK) at = nextBit() === 0 ? at + 1 : endOfSubtree(tree, at + 1);
    return tree[at];
  };
  const nextPlain = (): string => {
    let code: number = 0;
    for (let bit: number = 0; bit < 8; bit++) code = code << 1 | nextBit();
    return code === 0 ? END : String.fromCharCode(code);
  };

  let text: string = "";
  for (let character: string = END;; text += character) {
    const hasTree: boolean = character === END || character < FIRST_WITHOUT_TREE;
    character = hasTree ? nextCoded(trees[character] ?? ESCAPE_ONLY) : ESCAPE;
    if (character === ESCAPE) character = nextPlain();
    if (character === END || bitsRead > 8 * bytes.length) return text;
  }
}

function endOfSubtree(tree: string, start: number): number {
  let at: number = start;
  for (let openBranches: number = 1; openBranches > 0; at++) openBranches += tree[at] === FORK ? 1 : -1;
  return at;
}
