/** The frame of every page, and the pages that say one thing. */
export const layout = {
  searchLabel: "Search for an ID or a key",
  screens: "Screens",
  timeZone: "All times are German time.",
  viewerOnly: "You may look, but not act.",
  otherLanguage: "de",
  otherLanguageName: "Deutsch",
  signOut: "Sign out",
  skipToContent: "Skip to the content",
  signedOut: "Signed out",
  notSignedIn: "Not signed in",
  notAllowed: "Not allowed",
  notFound: "Not found",
  failed: "That did not work",
  signIn: "Sign in",
  firstBuildTitle: "Reading the topics",
  firstBuildHint:
    "The console reads the whole history once. Until then it cannot say which cases are open. This page goes on by itself.",
};
