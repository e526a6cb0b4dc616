// Runs the lesson's own Python, away from the page. See browser.py.
const ROOT = new URL("../../", import.meta.url);
const CALM_MILLISECONDS = 300; // after a drag's last request, before a long computation goes on

const fetchPlainly = fetch.bind(self);
// oxlint-disable-next-line require-post-message-target-origin -- a worker has only one listener
const tell = (message) => postMessage(message);

async function download(path) {
  const url = new URL(path, ROOT), reply = await fetchPlainly(url).catch(() => null);
  if (!reply?.ok) throw new Error(`the file ${url.pathname.split("/").at(-1)} could not be downloaded`);
  const counter = new TransformStream({
    transform(chunk, output) {
      tell({ bytes: chunk.length });
      output.enqueue(chunk);
    },
  });
  return reply.body.pipeThrough(counter);
}

// Two large files are compressed by us, as a host may not do it.
async function inflated(name, type) {
  const content = (await download(`pyodide/${name}.gzip`)).pipeThrough(new DecompressionStream("gzip"));
  return new Response(content, { headers: { "Content-Type": type } });
}

async function start() {
  if (!self.WebAssembly || !self.DecompressionStream) throw new Error("this browser is too old, or has WebAssembly turned off");
  const whole = async (path) => new Response(await download(path)).arrayBuffer();
  const zips = Promise.all(["numpy.zip", "markdown.zip", "code.zip", "data.zip"].map(whole));
  const wasm = inflated("pyodide.asm.wasm", "application/wasm"), library = whole("pyodide/python_stdlib.zip");
  const glue = inflated("pyodide.asm.mjs", "text/javascript").then(async (reply) => import(URL.createObjectURL(await reply.blob())));
  self.fetch = async (url, options) => {
    if (String(url).endsWith(".asm.wasm")) return wasm;
    return String(url).endsWith("python_stdlib.zip") ? new Response(await library) : fetchPlainly(url, options);
  };
  const loading = import(new URL("pyodide/pyodide.mjs", ROOT))
    .then(({ loadPyodide }) => loadPyodide({ createPyodideModule: async (settings) => (await glue).default(settings) }));
  // Pyodide would wait for ever on a download that has failed.
  const [python, archives] = await Promise.all([loading, zips, wasm, library, glue]);
  for (const archive of archives) python.unpackArchive(archive, "zip");
  return python.pyimport("gsvt_app.publishing.browser");
}

let working;

function workAfter(lesson, milliseconds) {
  clearTimeout(working);
  working = setTimeout(() => lesson.advance() && workAfter(lesson, 0), milliseconds);
}

// The last line of a traceback names the fault.
const reasonOf = (error) => String(error.message ?? error).trim().split("\n").at(-1);

start().then((lesson) => {
  onmessage = ({ data: { id, request } }) => {
    try {
      tell({ id, reply: lesson.reply(JSON.stringify(request)) });
    } catch (error) {
      tell(error.pyodide_fatal_error ? { failure: reasonOf(error) } : { id, error: reasonOf(error) });
    }
    workAfter(lesson, request.moving ? CALM_MILLISECONDS : 0);
  };
  tell({ isReady: true });
}, (error) => tell({ failure: reasonOf(error) }));
