// Runs in the box: shows one dma-buf, and has `witness` watch it left alone and then drawn into.
import { KmsScreen } from "../../pipeline/output/kms/kms_screen.ts";
import { LAYOUTS, UdmabufFrame } from "./udmabuf_frames.ts";

using buffer = new UdmabufFrame(640, 360, LAYOUTS["two layers in two objects"]);
using screen = new KmsScreen({ display: "kms" }, () => {});
let number = 1;
buffer.draw(number);
screen.prepare(buffer.frame, { fit: "letterbox", activeFormat: 8, picturesPerSecond: 50 });
screen.commit();
screen.awaitFlipUs();

const watch = () => new Deno.Command("witness", { args: ["0.5"] }).spawn().status;
await watch();
const drawing = setInterval(() => buffer.draw(++number), 50);
await watch();
clearInterval(drawing);
