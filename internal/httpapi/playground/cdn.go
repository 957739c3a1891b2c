package playground

type cdnFile struct {
	URL       string `json:"url"`
	Integrity string `json:"integrity"`
}

const cdn = "https://cdn.jsdelivr.net/npm/"

// Each is a file of an npm package, byte for byte. GraphiQL 4 and React 18 are the last with UMD
// builds, which have no imports that would escape the hashes. To upgrade, change the version here
// and in e2e/clients/package.json, whose browser test checks the hashes. A hash is the output of
//
//	openssl dgst -sha384 -binary FILE | base64
var (
	cdnScripts = []cdnFile{
		{cdn + "react@18.3.1/umd/react.production.min.js", "sha384-DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z"},
		{cdn + "react-dom@18.3.1/umd/react-dom.production.min.js", "sha384-gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1"},
		{cdn + "graphiql@4.1.2/dist/index.umd.js", "sha384-9XdHu7ajgGJziD4J1zNBKQ842Q/+zZfDv+ib1eMhZWBH6hPAs806x+Jbcf0yNO6B"},
	}
	cdnStylesheet = cdnFile{cdn + "graphiql@4.1.2/dist/style.css", "sha384-1el1QShFBnnXTx9x/Cprg82hZWKt0ry29OAYIXt05swbi0KcZDFoj0CWguMpopJr"}
)
