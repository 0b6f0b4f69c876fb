// What the browser remembers: the key and the language. Some browsers refuse storage, and then nothing is kept.

export function recall(name) {
  try {
    return localStorage.getItem(`hashprint.${name}`) ?? "";
  } catch {
    return "";
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`hashprint.${name}`, value);
  } catch {
    // It is asked for again at the next visit.
  }
}
