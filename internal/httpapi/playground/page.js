const CDN_TIMEOUT_MS = 6000;
const DRAFTS_KEY = "billinggraph:drafts";

const byId = (id) => document.getElementById(id);
const { examples, scripts, stylesheet } = JSON.parse(byId("data").textContent);

// A proxy may serve this page at /billing with no slash, where a relative URL would leave that path.
const urlOf = (route) => location.origin + location.pathname.replace(/\/?$/, "/") + route;
byId("schema").href = urlOf("schema.graphql");

// Returns the Authorization header for what was pasted: a token, a scheme with its token, or the whole
// header, as it stands in a curl command or in JSON.
function authorizationFor(pasted) {
  const value = pasted.match(/authorization["']?\s*:\s*["']?([^"']*)/i)?.[1] ?? pasted;
  const credential = value.trim().replace(/^bearer\s+/i, "");
  return credential === "" || credential.includes(" ") ? credential : `Bearer ${credential}`;
}

// Both consoles read the credential from its field at each request, so nothing can store it.
function post(parameters) {
  const headers = { "Content-Type": "application/json", Accept: "application/graphql-response+json" };
  const authorization = authorizationFor(byId("authorization").value);
  if (authorization) headers.Authorization = authorization;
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
  let key = 0;
  const render = () =>
    root.render(
      React.createElement(GraphiQL, {
        // A new key starts GraphiQL again. It keeps its tabs, drops their results, and reads the schema with the new credential.
        key: key++,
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
  byId("authorization").addEventListener("input", render);
}

// Returns the names of a document's operations. It first removes strings, comments and all that is in braces,
// where the word "query" means something else.
function operationNames(text) {
  let outline = text.replace(/"""[^]*?"""|"(?:\\.|[^"\\\n])*"|#.*/g, " ");
  while (/\{[^{}]*\}/.test(outline)) outline = outline.replace(/\{[^{}]*\}/g, ";");
  return [...outline.matchAll(/(?:^|;)[\s,]*(?:query|mutation)\s+(\w+)/g)].map(([, name]) => name);
}

// The console's drafts outlive a reload in sessionStorage. A browser may forbid that, and they are then lost.
function loadDrafts() {
  try {
    return JSON.parse(sessionStorage.getItem(DRAFTS_KEY));
  } catch {
    return null;
  }
}

function saveDrafts(drafts) {
  try {
    sessionStorage.setItem(DRAFTS_KEY, JSON.stringify(drafts));
  } catch (error) {
    console.warn("The drafts cannot be saved.", error);
  }
}

function startConsole() {
  const [query, variables, operation, status, result] = ["query", "variables", "operation", "status", "result"].map(byId);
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
      const response = await post({ query: query.value, variables: values, operationName: operation.hidden ? undefined : operation.value });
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

  function clearResult() {
    latestRun++; // so that a response which is on its way is not shown
    report("");
  }

  function listOperations() {
    const [names, chosen] = [operationNames(query.value), operation.value];
    operation.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
    operation.hidden = names.length < 2;
  }

  // `open` is the open tab's title, and `edited` has the query and variables of each edited tab, by its title.
  const drafts = loadDrafts() ?? { open: "", edited: {} };
  const tabs = examples.map(({ title, query: example }) => {
    const tab = Object.assign(document.createElement("button"), { textContent: title });
    tab.addEventListener("click", () => {
      drafts.open = title;
      saveDrafts(drafts);
      query.value = drafts.edited[title]?.query || example;
      variables.value = drafts.edited[title]?.variables ?? "";
      for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
      listOperations();
      clearResult();
    });
    return tab;
  });
  byId("examples").append(...tabs);
  (tabs.find((tab) => tab.textContent === drafts.open) ?? tabs[0]).click();

  for (const editor of [query, variables]) {
    editor.addEventListener("input", () => {
      drafts.edited[drafts.open] = { query: query.value, variables: variables.value };
      saveDrafts(drafts);
      listOperations();
    });
  }
  byId("authorization").addEventListener("input", clearResult);
  byId("run").addEventListener("click", run);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  show("console");
}

loadGraphiQL().then(startGraphiQL).catch(startConsole);
