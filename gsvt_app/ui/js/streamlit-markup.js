// Every piece of Streamlit's own markup that a script relies on. Streamlit does not promise to keep
// any of it, so a browser test looks for each on a running server.
export const MARKUP = {
  app: ".stApp", // where the theme's colours apply
  scroller: "[data-testid=stMain]",
  page: "[data-testid=stMainBlockContainer]",
  running: "[data-test-script-state=running]",
  connected: "[data-test-connection-state=CONNECTED]",
  downloadButton: "[data-testid=stDownloadButton] button",
  uploader: "[data-testid=stFileUploader]",
  uploadedFile: "[data-testid=stFileChip]",
  uploadedName: "[data-testid=stFileChipName]",
};
