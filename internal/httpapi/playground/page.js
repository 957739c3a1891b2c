const CDN_TIMEOUT_MS = 6000;

const byId = (id) => document.getElementById(id);
const { examples, scripts, stylesheet } = JSON.parse(byId("data").textContent);

// A proxy may serve this page at /billing with no slash, where a relative URL would leave that path.
const urlOf = (route) => location.origin + location.pathname.replace(/\/?$/, "/") + route;
byId("schema").href = urlOf("schema.graphql");

// Both consoles read the credential from its field at each request, so nothing can store it.
function post(parameters) {
  const headers = { "Content-Type": "application/json", Accept: "application/graphql-response+json" };
  const credential = byId("authorization").value.trim();
  if (credential) headers.Authorization = credential.includes(" ") ? credential : `Bearer ${credential}`;
  return fetch(urlOf("graphql"), { method: "POST", headers, body: JSON.stringify(parameters) });
}

function show(id) {
  for (const main of document.querySelectorAll("body > main")) main.hidden = main.id !== id;
}

function load(tag, { url, integrity }, properties) {
  return new Promise((onload, onerror) => {
    const element = document.createElement(tag);
    Object.assign(element, properties, { integrity, crossOrigin: "anonymous", onload, onerror });
    element[tag === "link" ? "href" : "src"] = url;
    document.head.append(element);
  });
}

function loadGraphiQL() {
  // With async off, the scripts are fetched side by side and run in order.
  const files = scripts.map((file) => load("script", file, { async: false }));
  return Promise.race([
    Promise.all([...files, load("link", stylesheet, { rel: "stylesheet" })]),
    new Promise((_, reject) => setTimeout(reject, CDN_TIMEOUT_MS, new Error("the CDN did not respond"))),
  ]);
}

function startGraphiQL() {
  const root = ReactDOM.createRoot(byId("graphiql"));
  const render = () =>
    root.render(
      React.createElement(GraphiQL, {
        // A new fetcher makes GraphiQL read the schema again, with the new credential.
        fetcher: async (parameters) => (await post(parameters)).json(),
        defaultTabs: examples.map(({ query }) => ({ query })),
        defaultEditorToolsVisibility: "variables",
        // Its history would store whatever is typed in its own header editor.
        isHeadersEditorEnabled: false,
        shouldPersistHeaders: false,
        // localStorage may hold the tabs of another server that once had this port.
        storage: sessionStorage,
        forcedTheme: "system",
      }),
    );
  show("graphiql");
  render();
  byId("authorization").addEventListener("change", render);
}

function startConsole() {
  const [query, variables, status, result] = ["query", "variables", "status", "result"].map(byId);
  let latestRun = 0;

  function report(summary, body = "") {
    status.textContent = summary;
    result.textContent = body;
  }

  async function execute() {
    let values;
    try {
      values = JSON.parse(variables.value.trim() || "{}");
    } catch (error) {
      return ["Not sent", `The variables are not JSON: ${error.message}`];
    }
    try {
      const response = await post({ query: query.value, variables: values });
      const isJSON = response.headers.get("Content-Type")?.includes("json");
      return [`HTTP ${response.status}`, isJSON ? JSON.stringify(await response.json(), null, 2) : await response.text()];
    } catch (error) {
      return ["No response", error.message];
    }
  }

  async function run() {
    const thisRun = ++latestRun;
    report("Running…", " ");
    const outcome = await execute();
    if (thisRun === latestRun) report(...outcome);
  }

  let open;
  const tabs = examples.map((example) => {
    const draft = { query: example.query, variables: "" };
    const tab = Object.assign(document.createElement("button"), { textContent: example.title });
    tab.addEventListener("click", () => {
      if (open) Object.assign(open, { query: query.value, variables: variables.value });
      open = draft;
      query.value = draft.query;
      variables.value = draft.variables;
      for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
      latestRun++;
      report("");
    });
    return tab;
  });
  byId("examples").append(...tabs);
  tabs[0].click();

  byId("run").addEventListener("click", run);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  show("console");
}

loadGraphiQL().then(startGraphiQL).catch(startConsole);
