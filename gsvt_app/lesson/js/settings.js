// The settings of a page, which its figures share and its address holds.
//
// A link is an object from each key to the texts that follow it. Only Python knows what they mean.

const remembered = {}; // settings outlast a change of page, but a link that is opened afresh has only its own
// These can be in a link although nobody touched them on this page, so they count last.
const FOLLOWING = ["penalty", "lam", "gamma", "p", "formula"];
const WRITE_MILLISECONDS = 120; // Safari refuses to change the address as often as a held key repeats

export const forget = () => Object.keys(remembered).forEach((key) => delete remembered[key]);
export const only = (keys, link) => Object.fromEntries(keys.filter((key) => link[key]).map((key) => [key, link[key]]));
export const isSame = (keys, one, other) => JSON.stringify(only(keys, one)) === JSON.stringify(only(keys, other));

export class Settings {
  views = new Set();
  link = {};

  // `link` has the new texts of these keys. A key that it leaves out goes back to its default.
  set(keys, link) {
    for (const key of keys) this.link[key] = link[key];
  }

  // A figure has come to rest, and any other that shares a setting with it now follows.
  rested() {
    for (const view of this.views) view.catchUp();
  }
}

export class PageSettings extends Settings {
  // `elsewhere` holds settings that were changed on a page which has no such figures.
  constructor(figures, { elsewhere = {}, onRest } = {}) {
    super();
    const query = new URLSearchParams(location.search);
    Object.assign(this, { figures, onRest, path: location.pathname });
    Object.assign(remembered, elsewhere);
    this.keys = [...new Set(figures.flatMap(({ keys }) => keys))];
    this.given = Object.fromEntries([...query.keys()].map((key) => [key, query.getAll(key)]));
    for (const { keys, opening } of figures) if (!keys.some((key) => query.has(key))) Object.assign(this.link, opening);
    Object.assign(this.link, only(this.keys, remembered), only(this.keys, this.given));
  }

  rested() {
    super.rested();
    for (const key of this.keys) remembered[key] = this.link[key];
    this.onRest?.(this.link);
    clearTimeout(this.writing);
    this.writing = setTimeout(() => this.writeAddress(), WRITE_MILLISECONDS);
  }

  writeAddress() {
    if (location.pathname !== this.path) return; // the visitor is already on the next page
    const query = new URLSearchParams(location.search);
    for (const key of this.keys) query.delete(key);
    const changed = this.figures.filter(({ keys, opening }) => !isSame(keys, this.link, opening));
    const address = `${this.path}${asQuery(only(changed.flatMap(({ keys }) => keys), this.link), query)}`;
    if (address !== this.path + location.search) history.replaceState(history.state, "", address + location.hash);
  }

  // The name of the figure that the page's link is about, unless that is at the top anyway.
  landing(isFirstAtTop = true) {
    const names = this.figures.map(({ name }) => name), keys = Object.keys(this.given);
    if (names.includes(this.given.show?.[0])) return this.given.show[0];
    const having = (wanted) => this.figures.find((figure) => figure.keys.some((key) => wanted.includes(key)))?.name;
    const name = having(keys.filter((key) => !FOLLOWING.includes(key))) ?? having(keys);
    if (!isFirstAtTop) return name;
    return this.given.projector?.[0] === "true" ? (name ?? names[0]) : name !== names[0] && name;
  }
}

export function asQuery(link, query = new URLSearchParams()) {
  for (const [key, texts] of Object.entries(link)) for (const text of texts) query.append(key, text);
  return String(query) && `?${query}`;
}
