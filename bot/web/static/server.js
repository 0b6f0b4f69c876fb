// Calls to the server. Addresses are relative, so that a proxy may put the page in a folder.

import { language, say } from "./texts.js";

/** `token` is the key, or on the upload page the link's token. */
export const access = { token: "", limit_mb: Infinity };

class Refused extends Error {
  constructor(message, status) {
    super(message);
    this.status = status; // 0 if the server was not reached
  }
}

/** The finished request, whose `response` is a Blob. It is an XMLHttpRequest because fetch tells no upload progress. */
export function send(verb, address, { body, signal, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    request.open(verb, address);
    request.responseType = "blob";
    request.setRequestHeader("Accept-Language", language);
    if (access.token) request.setRequestHeader("Authorization", `Bearer ${access.token}`);
    if (onProgress) request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = async () => (request.status < 400 ? resolve(request) : reject(await refusalOf(request)));
    request.onerror = () => reject(new Refused(say("offline"), 0));
    request.onabort = () => reject(new DOMException("", "AbortError"));
    request.onloadend = () => signal?.removeEventListener("abort", abort);
    signal?.addEventListener("abort", abort);
    request.send(body);
  });
}

/** The reply's JSON. */
export async function ask(verb, address, options) {
  return JSON.parse(await (await send(verb, address, options)).response.text());
}

/** A form with the file, and those of the fields that are not empty. */
export function formOf(file, fields = {}) {
  if (file.size > access.limit_mb * 2 ** 20) throw new Refused(say("too_large", access), 413);
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value) form.append(name, value);
  form.append("file", file);
  return form;
}

async function refusalOf({ response, status }) {
  const said = await response.text().then(JSON.parse).catch(() => null);
  return new Refused(said?.error ?? say("refused", { status }), status);
}
