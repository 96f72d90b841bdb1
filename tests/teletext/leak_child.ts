// Prints by how many bytes the C heap grows for each page that is formatted.
import { formatPage } from "../../pipeline/decode/teletext/format_page.ts";
import { unit } from "../subtitles/made_streams.ts";
import { heapGrowthBytes } from "../support/heap_growth.ts";
import { carouselOf, filler, header, UNITS } from "./made_service.ts";

/** An inventory that makes 100 a page of downloaded characters, which libzvbi would keep for ever. */
const DOWNLOADED_CHARACTERS = [
  header(0x1fd),
  unit(0x1fd, 1, Array(20).fill([5, 0xe]).flat(), ""),
  filler(0x100),
];
const carousel = carouselOf([...UNITS, ...DOWNLOADED_CHARACTERS]);
console.log(
  String(await heapGrowthBytes(() => formatPage(carousel.subpagesOf(0x100)[0], carousel, null), 100)),
);
