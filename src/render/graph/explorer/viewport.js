// The part of a scene that is in sight: panning, zooming and pointing.

import { noEmphasis, paint } from "./paint.js";

/** @import {Camera, Scene} from "./types" */

const READABLE = 0.7;
const GLIDE_MS = 220;

/**
 * The camera that shows a whole scene.
 * @param {HTMLElement} canvas
 * @param {Scene} scene
 * @returns {Camera}
 */
export function fitted(canvas, { width, height }, largest = 1.5) {
  const scale = Math.min(largest, canvas.clientWidth / width, canvas.clientHeight / height);
  return { x: width / 2, y: height / 2, scale };
}

export class Viewport {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Scene} scene
   * @param {(box: number | undefined, twice: boolean) => void} onClick
   */
  constructor(canvas, scene, onClick) {
    this.canvas = canvas;
    this.scene = scene;
    this.emphasis = noEmphasis();
    this.camera = fitted(canvas, scene);
    /** @type {{from: Camera, to: Camera, since: number} | undefined} */
    this.glide = undefined;
    this.isWaiting = false;

    let dragged = 0;
    canvas.addEventListener("pointerdown", (event) => {
      dragged = 0;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) {
        canvas.style.cursor = this.boxAt(event) === undefined ? "grab" : "pointer";
        return;
      }
      dragged += Math.hypot(event.movementX, event.movementY);
      const { x, y, scale } = this.camera;
      this.jump({ x: x - event.movementX / scale, y: y - event.movementY / scale, scale });
    });
    canvas.addEventListener("click", (event) => dragged < 5 && onClick(this.boxAt(event), event.detail > 1));
    const onWheel = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      // A pinch arrives as a wheel with the control key, in small amounts.
      const amount = event.deltaY * (event.deltaMode === 0 ? 1 : 30) * (event.ctrlKey ? 5 : 1);
      this.zoom(Math.exp(-amount / 500), this.pointAt(event));
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    new ResizeObserver(() => this.repaint()).observe(canvas);
  }

  /** @param {MouseEvent} event */
  pointAt({ offsetX, offsetY }) {
    const { x, y, scale } = this.camera;
    return { x: x + (offsetX - this.canvas.clientWidth / 2) / scale, y: y + (offsetY - this.canvas.clientHeight / 2) / scale };
  }

  /** @param {MouseEvent} event */
  boxAt(event) {
    const { x, y } = this.pointAt(event);
    const slack = 2 / this.camera.scale;
    const found = this.scene.boxes.findIndex(
      ({ at }) => x > at[0] - slack && x < at[0] + at[2] + slack && y > at[1] - slack && y < at[1] + at[3] + slack,
    );
    return found < 0 ? undefined : found;
  }

  /** @param {number} factor @param {{x: number, y: number}} about */
  zoom(factor, about = this.camera) {
    const { x, y, scale } = this.camera;
    const next = Math.min(5, Math.max(fitted(this.canvas, this.scene).scale / 2, scale * factor));
    this.jump({ x: about.x + ((x - about.x) * scale) / next, y: about.y + ((y - about.y) * scale) / next, scale: next });
  }

  fit() {
    this.move(fitted(this.canvas, this.scene));
  }

  /** Shows the whole scene if it can be read so, and otherwise the given box. @param {number} box */
  open(box) {
    const whole = fitted(this.canvas, this.scene);
    const [x, y, width, height] = this.scene.boxes[box].at;
    const lowest = this.canvas.clientHeight / 2;
    this.jump(whole.scale >= 0.45 ? whole : { x: x + width / 2, y: Math.max(y + height / 2, lowest), scale: 1 });
  }

  /** Moves only if the box is out of sight or too small to read, unless `centred`. @param {number} box */
  reveal(box, centred = false) {
    const [left, top, width, height] = this.scene.boxes[box].at;
    const { x, y, scale } = this.glide?.to ?? this.camera;
    const target = { x: left + width / 2, y: top + height / 2, scale: scale < 0.45 ? READABLE : scale };
    const isInSight =
      (Math.abs(target.x - x) + width / 2) * scale < this.canvas.clientWidth / 2 &&
      (Math.abs(target.y - y) + height / 2) * scale < this.canvas.clientHeight / 2 - 8;
    const hasRoomBelow = (target.y - y) * scale < this.canvas.clientHeight / 4 || (this.scene.height - y) * scale < this.canvas.clientHeight / 2 + 1;
    if (centred || !isInSight || !hasRoomBelow || target.scale !== scale) this.move(target);
  }

  /** @param {Camera} camera */
  jump(camera) {
    [this.camera, this.glide] = [camera, undefined];
    this.repaint();
  }

  /** @param {Camera} to */
  move(to) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return this.jump(to);
    this.glide = { from: this.camera, to, since: performance.now() };
    this.repaint();
  }

  repaint() {
    if (this.isWaiting) return;
    this.isWaiting = true;
    requestAnimationFrame(() => {
      this.isWaiting = false;
      if (this.glide) {
        const { from, to, since } = this.glide;
        const done = 1 - (1 - Math.min(1, (performance.now() - since) / GLIDE_MS)) ** 3;
        const part = (/** @type {keyof Camera} */ key) => from[key] + (to[key] - from[key]) * done;
        this.camera = { x: part("x"), y: part("y"), scale: part("scale") };
        if (done < 1) this.repaint();
        else this.glide = undefined;
      }
      paint(this.canvas, this.scene, this.camera, this.emphasis);
    });
  }
}
