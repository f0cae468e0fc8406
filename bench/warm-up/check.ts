/** A warm-up that failed would exercise the code for errors, and not the code that is timed. */
export function checkNoErrors(response: Uint8Array): void {
  const text = new TextDecoder().decode(response);
  if (text.includes('"errors":'))
    throw new Error(`A warm-up request failed: ${JSON.stringify(JSON.parse(text).errors[0])}`);
}
