export default function setup() {
  if (!process.env.MAKOGATE_CORPUS)
    console.warn("MAKOGATE_CORPUS is not set, so the tests on public register data are left out.");
}
