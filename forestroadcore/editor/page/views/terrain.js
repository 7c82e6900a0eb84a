// The map under the road: relief, contours and site layers, from the server's tiles.
import { complain } from "../actions.js";
import { colour, pen } from "../dom.js";
import { call } from "../server.js";
import { store, update } from "../store.js";
import { planSize, toMap, toPixels } from "./camera.js";
import { clamp, stroke } from "./line.js";
/** @import {Tile} from "../types.js" */

/** @typedef {{level: number, column: number, row: number}} Address */
/**
 * @typedef {{image: HTMLImageElement | null, isUnread: boolean, plain: Path2D, index: Path2D,
 *   shapes: {kind: string, path: Path2D}[],
 *   labels: {text: string, x: number, y: number, angle: number}[]}} Drawn
 */

const [MOST_KEPT, AT_ONCE] = [300, 2];
/** @type {Map<string, Drawn | null>} */
const kept = new Map();
/** @type {Address[]} */
let wanted = [];
let loading = 0;

/** @param {Address} address */
const keyOf = ({ level, column, row }) => `${store.setup.map.key}/${level}/${column}/${row}`;

export function shownLevel() {
  const { finest, coarsest } = store.setup.map;
  return clamp(Math.round(Math.log2(store.camera.scale)), finest, coarsest);
}

export const isLoading = () => loading > 0;
export const isUnread = () => inView(shownLevel()).some((tile) => kept.get(keyOf(tile))?.isUnread);

/** From the middle outwards. @param {number} level @returns {Address[]} */
function inView(level) {
  const { origin, bounds, side } = store.setup.map;
  const [[west, north], [east, south]] = [toMap([0, 0]), toMap(planSize())];
  const at = (/** @type {number} */ value, /** @type {number} */ axis) =>
    Math.floor((clamp(value, bounds[axis], bounds[axis + 2]) - origin[axis]) / side / 2 ** level);
  const found = [];
  for (let column = at(west, 0); column <= at(east, 0); column++) {
    for (let row = at(south, 1); row <= at(north, 1); row++) found.push({ level, column, row });
  }
  const [column, row] = [at(store.camera.x, 0), at(store.camera.y, 1)];
  const away = (/** @type {Address} */ tile) => Math.hypot(tile.column - column, tile.row - row);
  return found.sort((one, other) => away(one) - away(other));
}

function loadMore() {
  for (const address of wanted) {
    if (loading >= AT_ONCE) return;
    if (!kept.has(keyOf(address))) load(address);
  }
}

/** @param {Address} address */
async function load(address) {
  const key = keyOf(address);
  loading += 1;
  kept.set(key, null);
  try {
    kept.set(key, await prepared(await call("tile", address)));
  } catch (error) {
    await complain(error);
  }
  for (const old of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(old);
  loading -= 1;
  loadMore();
  update({ tiles: store.tiles + 1 });
}

/** @param {Tile} tile @returns {Promise<Drawn>} */
async function prepared({ relief, isUnread, contours, shapes }) {
  const image = relief ? Object.assign(new Image(), { src: relief }) : null;
  await image?.decode();
  const index = contours.filter((contour) => contour.isIndex);
  return {
    image,
    isUnread,
    plain: pathOf(contours.flatMap((contour) => (contour.isIndex ? [] : contour.lines))),
    index: pathOf(index.flatMap((contour) => contour.lines)),
    shapes: shapes.map(({ kind, lines }) => ({ kind, path: pathOf(lines) })),
    labels: labelsOf(index),
  };
}

/** @param {number[][]} lines */
function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0], line[1]);
    for (let n = 2; n < line.length; n += 2) path.lineTo(line[n], line[n + 1]);
  }
  return path;
}

/** At most one a contour, on a straight part that is clear of the edges. @param {Tile["contours"]} contours */
function labelsOf(contours) {
  const middle = store.setup.map.side / 2;
  /** @type {Drawn["labels"]} */
  const labels = [];
  for (const { height, lines } of contours) {
    const spots = lines.flatMap((line) =>
      Array.from({ length: Math.max(line.length / 2 - 4, 0) }, (_, n) => {
        const [east, north] = [line[2 * n + 8] - line[2 * n], line[2 * n + 9] - line[2 * n + 1]];
        const [x, y, run] = [line[2 * n + 4], line[2 * n + 5], Math.hypot(east, north)];
        return { text: String(height), x, y, run, angle: -Math.atan(north / (east || 1e-9)) };
      }),
    );
    const clear = spots.filter(
      ({ x, y }) =>
        Math.max(Math.abs(x - middle), Math.abs(y - middle)) < middle - 28 &&
        labels.every((other) => Math.hypot(other.x - x, other.y - y) > 90),
    );
    labels.push(...clear.sort((one, other) => other.run - one.run).slice(0, 1));
  }
  return labels;
}

/** Its edges, on whole pixels so that neighbours meet. @param {Address} address */
function boxOf({ level, column, row }) {
  const { origin, side } = store.setup.map;
  const corner = (/** @type {number} */ more) =>
    toPixels([column, row].map((n, axis) => origin[axis] + (n + more) * side * 2 ** level));
  const [left, bottom, right, top] = [...corner(0), ...corner(1)].map(Math.round);
  return { left, top, width: right - left, height: bottom - top };
}

/** The tile, or while that is on its way a coarser one. @param {Address} address */
function bestFor(address) {
  for (let up = 0; address.level + up <= store.setup.map.coarsest; up++) {
    const over = {
      level: address.level + up,
      column: address.column >> up,
      row: address.row >> up,
    };
    const drawn = kept.get(keyOf(over));
    if (drawn) return { drawn, box: boxOf(over) };
  }
  return null;
}

export function drawTerrain() {
  const context = pen("terrain");
  wanted = inView(shownLevel());
  loadMore();
  for (const address of wanted) {
    const [best, own] = [bestFor(address), boxOf(address)];
    if (!best) continue;
    context.save();
    context.beginPath();
    context.rect(own.left, own.top, own.width, own.height);
    context.clip();
    drawTile(context, best.drawn, best.box);
    context.restore();
  }
  for (const draw of store.state.draws)
    stroke(context, draw.map(toPixels), colour("water"), 1.2, [6, 3]);
}

/** @param {CanvasRenderingContext2D} context @param {Drawn} drawn @param {ReturnType<boxOf>} box */
function drawTile(context, drawn, { left, top, width, height }) {
  const [across, up] = [width / store.setup.map.side, height / store.setup.map.side];
  if (drawn.image) context.drawImage(drawn.image, left, top, width, height);
  /** @param {Path2D} path @param {string} name @param {number} pixels */
  const outline = (path, name, pixels) => {
    Object.assign(context, { strokeStyle: colour(name), lineWidth: pixels / across });
    context.stroke(path);
  };
  context.save();
  context.transform(across, 0, 0, -up, left, top + height);
  outline(drawn.plain, "contour", 0.7);
  outline(drawn.index, "index-contour", 1.1);
  for (const { kind, path } of drawn.shapes) {
    if (kind !== "stream") {
      Object.assign(context, { fillStyle: colour(kind), globalAlpha: 0.2 });
      context.fill(path, "evenodd");
      context.globalAlpha = 1;
    }
    outline(path, kind === "stream" ? "water" : kind, kind === "stream" ? 2 : 1.3);
  }
  context.restore();
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  Object.assign(context, { fillStyle: colour("contour-label"), strokeStyle: "#f4f3ecd0" });
  for (const { text, x, y, angle } of drawn.labels) {
    context.save();
    context.translate(left + x * across, top + height - y * up);
    context.rotate(angle);
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }
}
