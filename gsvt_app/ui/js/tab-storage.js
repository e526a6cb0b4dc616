// Keeps the visitor's photograph and strokes through a reload, for this tab alone.
//
// sessionStorage ends with its tab, but is too small for a photograph. IndexedDB is large enough, but
// outlives the tab. So the file goes into IndexedDB encrypted, and its key into sessionStorage.
import { applyCipher, newKey } from "./cipher.js";

const PREFIX = "gsvt:";
const LONGEST_ABSENCE = 30 * 60_000; // a closed tab can be reopened, with its sessionStorage
const OLDEST_FILE = 7 * 24 * 3_600_000; // older files are most likely those of closed tabs
const notes = new Map(), unkept = new Set();
let file = null;

function attempt(use) {
  try {
    return use();
  } catch {
    return undefined; // storage is full, or the browser forbids it
  }
}

export function readNote(name) {
  return notes.has(name) ? notes.get(name) : attempt(() => JSON.parse(sessionStorage.getItem(PREFIX + name)));
}

// Writing null removes the note.
export function writeNote(name, value) {
  notes.set(name, value);
  const kept = attempt(() => {
    if (value === null) sessionStorage.removeItem(PREFIX + name);
    else sessionStorage.setItem(PREFIX + name, JSON.stringify(value));
    return true;
  });
  unkept[kept || value === null ? "delete" : "add"](name);
}

// Whether a reload would find everything again.
export const isAllKept = () => !unkept.size;

function withFiles(use) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("gsvt", 1);
    opening.onerror = opening.onblocked = reject;
    opening.onupgradeneeded = () => opening.result.createObjectStore("files").createIndex("storedAt", "storedAt");
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction("files", "readwrite"), request = use(transaction.objectStore("files"));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = reject;
      } catch (error) {
        reject(error);
      }
      opening.result.close();
    };
  });
}

// {id, name, key}, or null if no photograph is open.
export const ownPhoto = () => readNote("photo") ?? null;

export async function keepPhoto(id, chosen) {
  forgetPhoto();
  const key = newKey();
  file = chosen;
  unkept.add("file");
  writeNote("photo", { id, name: chosen.name, key });
  try {
    const content = applyCipher(await chosen.arrayBuffer(), key);
    if (file !== chosen) return;
    // Chromium gives a record of this size a file of its own, and deletes that with it. A smaller one
    // would linger in a log on the disk, as the key does.
    const padding = crypto.getRandomValues(new Uint8Array(65_536));
    await withFiles((files) => files.put({ content, padding, storedAt: Date.now() }, id));
    if (file === chosen) unkept.delete("file");
  } catch {
    // The photograph stays in memory, and leaving the page asks first.
  }
}

// The open photograph's file, or null if the browser has lost it.
export async function photoFile() {
  const photo = ownPhoto();
  if (file || !photo) return file;
  const record = await withFiles((files) => files.get(photo.id)).catch(() => null);
  if (record && ownPhoto()?.id === photo.id) file = new File([applyCipher(record.content, photo.key)], photo.name);
  return file;
}

export function forgetPhoto() {
  const id = ownPhoto()?.id;
  for (const name of ["photo", "history", "mask", "saved"]) writeNote(name, null);
  file = null;
  unkept.delete("file");
  if (!id) return;
  noteClosed(id);
  withFiles((files) => files.delete(id)).catch(() => {});
}

// The ids of the photographs that the server has yet to be told to close. They outlast a reload.
export const closedPhotos = () => readNote("closed") ?? [];
export const noteClosed = (id) => writeNote("closed", [...closedPhotos(), id]);

export function noteServerClosed(id) {
  const others = closedPhotos().filter((each) => each !== id);
  writeNote("closed", others.length ? others : null);
}

// Whether the open photograph has repairs that are in no saved file.
export function hasUnsavedRepairs() {
  const history = readNote("history");
  return Boolean(history?.cursor) && history.steps[history.cursor - 1].id !== readNote("saved");
}

function removeOldFiles(files) {
  const request = files.index("storedAt").getAllKeys(IDBKeyRange.upperBound(Date.now() - OLDEST_FILE));
  request.onsuccess = () => request.result.forEach((id) => id === ownPhoto()?.id || files.delete(id));
  return request;
}

const wasReloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
if (!wasReloaded && Date.now() - (readNote("leftAt") ?? Infinity) > LONGEST_ABSENCE) forgetPhoto();
writeNote("leftAt", null);
withFiles(removeOldFiles).catch(() => {});
addEventListener("pagehide", () => ownPhoto() && writeNote("leftAt", Date.now()));
addEventListener("pageshow", () => writeNote("leftAt", null));
addEventListener("beforeunload", (event) => isAllKept() || event.preventDefault());
