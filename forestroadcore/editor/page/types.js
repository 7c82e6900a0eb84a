// What the server sends. Places are in the map's units; other lengths, heights and stations are in
// metres, and stations run from 0. A figure that is not known is null.

/** @typedef {[number, number]} Place */
/** @typedef {{start: number, end: number}} Span */
/** @typedef {{station: number[], x: number[], y: number[], height: number[]}} Sketch */
/** @typedef {{edge: number[], catch: number[], isCut: boolean[]}} Side */
/**
 * @typedef {Sketch & {ground: (number | null)[], cos: number[], sin: number[], sides: Side[]}} Line
 */
/** @typedef {Span & {place: Place, radius: number, turn: number}} Point */
/** @typedef {{station: number, height: number, grade: number, curve: number}} GradePoint */
/** @typedef {"pipe" | "dip" | "wide" | "span"} Family */
/**
 * @typedef {object} Structure
 * @property {string} kind
 * @property {Family} family
 * @property {number} station
 * @property {number} length
 * @property {number} size A pipe's is in millimetres or inches
 * @property {string} side
 * @property {boolean} isOnStream
 * @property {boolean} isFixed It follows from the grade line, and cannot be edited
 * @property {string} barrel Its size and shape
 * @property {string} flood In a sentence; empty if it has none
 * @property {number | null} floodLevel At a culvert's inlet, or under the centreline
 * @property {Place[] | null} outline Of a span, or of a hollow that is filled
 * @property {number | null} decision
 * @property {string} note
 * @property {string} remark
 * @property {number | null} invert
 * @property {Place[] | null} ends
 * @property {Place[] | null} ditch
 */
/**
 * @typedef {Span & {isLocked: boolean, changes: {key: string, name: string, value: string, typed: string}[],
 *   material: string, rockDepth: number | null, taper: number, note: string}} Reach
 */
/** @typedef {Span & {kind: string, decision: number, note: string}} Ban */
/** @typedef {Span & {rule: string, title: string, text: string, station: number}} BrokenRule */
/** @typedef {{name: string, group: string, quantity: number, unit: string, amount: number}} Item */
/** @typedef {{cost: number, length: number, cut: number, fill: number}} Figures */
/**
 * @typedef {Figures & {name: string, startStation: number, borrow: number, waste: number,
 *   line: Line, points: Point[], gradePoints: GradePoint[], structures: Structure[],
 *   heldPoints: {place: Place, tolerance: number}[], reaches: Reach[], bans: Ban[],
 *   broken: BrokenRule[], items: Item[]}} Road
 */
/**
 * @typedef {object} Section Its lines are of offset and height
 * @property {number} station
 * @property {number} height
 * @property {number | null} groundHeight
 * @property {number} grade
 * @property {number} width
 * @property {number} cutArea
 * @property {number} fillArea
 * @property {[number, number | null][]} ground
 * @property {Place[]} surface
 * @property {Place[]} earthwork
 */
/** @typedef {{text: string, is_error: boolean, reasons: [string, Place][]}} Outcome */
/**
 * @typedef {{kind: "route" | "optimise" | "save" | "export", stage: string, fraction: number,
 *   bestCost: number | null, bestRoad: Sketch | null, isStopping: boolean,
 *   outcome: Outcome | null}} Task
 */
/**
 * @typedef {{name: string, shown: number, existing: Place[][],
 *   roads: (Sketch & {name: string, landing: string, trunk: number | null, cost: number,
 *   length: number, broken: number, faults: string[]})[]}} Network
 */
/**
 * @typedef {object} State
 * @property {number} revision
 * @property {string} setupKey It changes when the setup does
 * @property {Road | null} road
 * @property {Network | null} network
 * @property {string[]} files Those of the output folder that show this road, and may be opened
 * @property {Place[][]} draws
 * @property {string | null} undo
 * @property {string | null} redo
 * @property {boolean} isSaved
 * @property {boolean} wasSaved
 * @property {boolean} isRecovered
 * @property {number | null} savedCost
 * @property {(Sketch & Figures & {isChosen: boolean})[]} alternatives
 * @property {Task | null} task
 * @property {string} [remark]
 */
/**
 * @typedef {{key: string, group: string, name: string, help: string, unit: string, value: string,
 *   standard: string, choices: string[], isTable: boolean, isForReach: boolean}} Setting
 */
/**
 * @typedef {{key: string, bounds: number[], origin: Place, side: number, finest: number, coarsest: number,
 *   intervals: number[], layers: string[], soils: {name: string, colour: string}[],
 *   labels: {name: string, kind: string, place: Place}[]}} MapSetup
 */
/**
 * @typedef {{dem: string, out: string, standard: string, currency: string, effort: string,
 *   isUs: boolean, metresPerLength: number, metresPerMapUnit: number, materials: string[],
 *   key: string, commandForSaved: string, standards: string[], speed: number, settings: Setting[],
 *   siteLayers: {key: string, name: string, layer?: string}[], drawnAreas: Place[][],
 *   exports: Record<string, string>, notices: string[], map: MapSetup}} Setup
 */
/**
 * @typedef {{relief: string | null, isUnread: boolean, shapes: {kind: string, lines: number[][]}[],
 *   contours: {height: number, isIndex: boolean, lines: number[][]}[]}} Tile
 */
/** @typedef {{notices: string[], warnings: {text: string, station: number}[], changesRoad?: boolean}} Notes */
/** @typedef {{action: string, structure?: {family: Family, station: number}} & Record<string, unknown>} Edit */

// What the page keeps for itself.

/**
 * @typedef {{kind: "point" | "grade" | "held", index: number}
 *   | {kind: "structure", family: Family, station: number}
 *   | ({kind: "reach"} & Span)
 *   | ({kind: "rule", rule: string} & Span)} Selected
 */
/** @typedef {{move(at: Place): void, drop?(): void, cancel?(): void}} Drag In pixels */

export {};
