// Larger text. A layer is laid out in a smaller frame and then enlarged, so that its parts keep their proportions.
import type { Rectangle } from "../../../pipeline/base/geometry.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Layer, Painter } from "./painter.ts";
import { SAFE } from "./theme.ts";

export const SIZE_FACTORS = { small: 0.8, normal: 1, large: 1.15, larger: 1.3 };

export class Zoom {
  /** What becomes the safe area. It has the same top left corner. */
  readonly frame: Rectangle;

  static of({ text_size = "normal" }: Pick<Configuration, "text_size">): Zoom {
    return new Zoom(SIZE_FACTORS[text_size]);
  }

  private constructor(private readonly factor: number) {
    this.frame = { ...SAFE, width: SAFE.width / factor, height: SAFE.height / factor };
  }

  /** From the frame to the stage. */
  enlarge({ x, y, width, height }: Rectangle): Rectangle {
    const { factor } = this;
    return {
      x: SAFE.x + (x - SAFE.x) * factor,
      y: SAFE.y + (y - SAFE.y) * factor,
      width: width * factor,
      height: height * factor,
    };
  }

  draw({ canvas }: Painter, drawInFrame: () => void): void {
    const scale = (factor: number): void =>
      canvas.transform(SAFE.x * (1 - factor), SAFE.y * (1 - factor), factor, factor);
    scale(this.factor);
    drawInFrame();
    scale(1 / this.factor);
  }

  layer(layOut: (frame: Rectangle) => Layer): Layer {
    const inFrame = layOut(this.frame);
    return {
      area: this.enlarge(inFrame.area),
      draw: (painter) => this.draw(painter, () => inFrame.draw(painter)),
    };
  }
}
