// Triangles in WebGL, each lit by its own slope.

const VERTICES = `#version 300 es
in vec3 place;
uniform vec3 eye;
uniform mat3 axes;
uniform vec2 lens;
out vec3 at;
void main() {
  at = place;
  vec3 seen = (place - eye) * axes;
  gl_Position = vec4(seen.xy * lens, seen.z * 1.0002 - 1.0, seen.z);
}`;
const FRAGMENTS = `#version 300 es
precision highp float;
in vec3 at;
uniform vec3 eye, tint, sky;
uniform vec4 cursor;
uniform float interval, haze;
out vec4 colour;
void main() {
  vec3 normal = normalize(cross(dFdx(at), dFdy(at)));
  vec3 lit = tint * (0.5 + 0.6 * max(dot(normal, normalize(vec3(-0.5, 0.5, 0.8))), 0.0));
  float level = at.z / max(interval, 1e-3);
  float contour = abs(fract(level + 0.5) - 0.5) / max(fwidth(level), 1e-5);
  lit *= interval > 0.0 ? 0.86 + 0.14 * min(contour, 1.0) : 1.0;
  vec2 from = at.xy - cursor.xy;
  float ahead = dot(from, cursor.zw);
  if (length(from) < 14.0 && abs(ahead) < 1.2 * fwidth(ahead)) lit = vec3(0.09, 0.41, 0.84);
  colour = vec4(mix(sky, lit, exp(-distance(at, eye) / haze)), 1.0);
}`;
const SKY = [0.82, 0.89, 0.95];
/** @type {Record<string, number[]>} */
const TINTS = {
  ground: [0.62, 0.71, 0.52],
  surface: [0.62, 0.62, 0.61],
  wall: [0.5, 0.47, 0.45],
  cut: [0.9, 0.63, 0.36],
  fill: [0.42, 0.72, 0.7],
  pipe: [0.12, 0.45, 0.8],
};

/** @typedef {{eye: number[], target: number[], cursor: number[], interval: number}} Outlook */

export class Painter {
  /** @type {{name: string, buffer: WebGLBuffer, count: number}[]} */
  #parts = [];

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {const} */ ([
      [gl.VERTEX_SHADER, VERTICES],
      [gl.FRAGMENT_SHADER, FRAGMENTS],
    ])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);
    gl.enableVertexAttribArray(0);
  }

  /** @param {Record<string, string>} parts Each is its triangles' corners, in base 64 */
  load(parts) {
    const { gl } = this;
    for (const { buffer } of this.#parts) gl.deleteBuffer(buffer);
    this.#parts = Object.entries(parts).map(([name, encoded]) => {
      const [text, buffer] = [atob(encoded), gl.createBuffer()];
      const bytes = new Uint8Array(text.length).map((_, n) => text.charCodeAt(n));
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.bufferData(gl.ARRAY_BUFFER, bytes, gl.STATIC_DRAW);
      return { name, buffer, count: bytes.length / 12 };
    });
  }

  /** @param {Outlook} outlook */
  paint({ eye, target, cursor, interval }) {
    const { gl } = this;
    const { width, height } = gl.canvas;
    const uniform = (/** @type {string} */ name) => gl.getUniformLocation(this.program, name);
    const sight = target.map((value, axis) => value - eye[axis]);
    const [east, north, up] = sight.map((value) => value / Math.hypot(...sight));
    const level = Math.hypot(east, north);
    const right = [north / level, -east / level, 0];
    const above = [(-east * up) / level, (-north * up) / level, level];
    gl.viewport(0, 0, width, height);
    gl.clearColor(SKY[0], SKY[1], SKY[2], 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(uniform("axes"), false, [...right, ...above, east, north, up]);
    gl.uniform2f(uniform("lens"), (1.7 * height) / width, 1.7);
    gl.uniform3fv(uniform("eye"), eye);
    gl.uniform3fv(uniform("sky"), SKY);
    gl.uniform4fv(uniform("cursor"), cursor);
    gl.uniform1f(uniform("haze"), 900 + 8 * Math.hypot(...sight));
    for (const { name, buffer, count } of this.#parts) {
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
      gl.uniform3fv(uniform("tint"), TINTS[name]);
      gl.uniform1f(uniform("interval"), name === "ground" ? interval : 0);
      gl.drawArrays(gl.TRIANGLES, 0, count);
    }
  }
}
