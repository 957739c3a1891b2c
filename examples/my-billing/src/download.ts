import { baseUrl, headers } from "./client";
import { explainStatus } from "./errors";
import { join } from "./format";

/**
 * Saves an invoice's PDF, or returns a sentence that says why it could not.
 * It fetches the file itself, because a plain link cannot send the bearer token.
 */
export async function downloadPdf(path: string, fileName: string): Promise<string | undefined> {
  const failed = "We can’t download this PDF.";
  try {
    const response = await fetch(baseUrl + path, { headers: headers() });
    if (response.status === 404) return "This invoice has no PDF yet.";
    if (response.status === 409) return "This PDF has been archived. Ask the merchant to restore it.";
    if (!response.ok) return join(failed, explainStatus(response));
    // A wrong URL can get a web page with status 200, which must not be saved as the invoice.
    if (!response.headers.get("content-type")?.startsWith("application/pdf")) return failed;
    save(await response.blob(), fileName);
  } catch {
    return failed;
  }
}

function save(file: Blob, fileName: string) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = fileName;
  link.click();
  // Free the file later, because some browsers read it only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
