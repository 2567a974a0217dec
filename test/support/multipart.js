export const BOUNDARY = "----boundary7MA4";
export const MULTIPART = `multipart/form-data; boundary=${BOUNDARY}`;

export function fieldPart(name, value) {
  return [`Content-Disposition: form-data; name="${name}"`, value];
}

export function filePart(name, filename, content, type = "application/octet-stream") {
  return [`Content-Disposition: form-data; name="${name}"; filename="${filename}"\r\nContent-Type: ${type}`, content];
}

/** A body from `[headers, content]` parts, each a string or a Buffer. */
export function multipartBody(parts, boundary = BOUNDARY) {
  const pieces = parts.flatMap(([headers, content]) => [`--${boundary}\r\n`, headers, "\r\n\r\n", content, "\r\n"]);
  return Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece)));
}

/** Request options that post these parts. */
export function multipart(parts) {
  return { headers: { "content-type": MULTIPART }, body: multipartBody(parts) };
}
