// Only the rows in view are in the document, and only a few screens of them are loaded.
import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { ChannelPage } from "../../../../commands/api_types.ts";

export interface Viewport {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Firefox lays out nothing that is higher than 17 million pixels. */
export const MAX_ROWS = 150_000;
const SPARE_ROWS = 3;
const PAGE_STEP_ROWS = 10;
const MAX_PAGE_ROWS = 200;
/** Scrolling by less does not render again. */
const STEP_PX = 30;

export function useViewport(scroller: RefObject<HTMLElement | null>): Viewport | undefined {
  const [viewport, setViewport] = useState<Viewport>();
  useLayoutEffect(() => {
    const element = scroller.current!;
    const measure = (): void => {
      const [left, top] = [element.scrollLeft, element.scrollTop].map((px) => Math.max(0, px - px % STEP_PX));
      const next = { left, top, width: element.clientWidth, height: element.clientHeight };
      setViewport((old) => JSON.stringify(old) === JSON.stringify(next) ? old : next);
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    measure();
    return () => observer.disconnect();
  }, []);
  return viewport;
}

/** The page of channels to load. It moves in steps, ahead of the view. */
export function pageAround({ top, height }: Viewport, rowPx: number): { offset: number; limit: number } {
  return {
    offset: Math.max(0, Math.floor(top / rowPx / PAGE_STEP_ROWS) - 1) * PAGE_STEP_ROWS,
    limit: Math.min(MAX_PAGE_ROWS, (Math.ceil(height / rowPx / PAGE_STEP_ROWS) + 3) * PAGE_STEP_ROWS),
  };
}

/** A row is undefined while it loads. */
export function rowsInView<Row>(
  { top, height }: Viewport,
  rowPx: number,
  { offset, total, channels }: ChannelPage<Row>,
): { index: number; row: Row | undefined }[] {
  const first = Math.max(0, Math.floor(top / rowPx) - SPARE_ROWS);
  const end = Math.min(total, MAX_ROWS, Math.ceil((top + height) / rowPx) + SPARE_ROWS);
  return Array.from(
    { length: end - first },
    (_, at) => ({ index: first + at, row: channels[first + at - offset] }),
  );
}
