import { ApolloProvider } from "@apollo/client/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { client } from "./client";
import { Commitments } from "./Commitments";
import { Invoices } from "./Invoices";
import { Subscriptions } from "./Subscriptions";
import "./style.css";

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <ApolloProvider client={client}>
      <h1>My billing</h1>
      <div className="column">
        <Commitments />
        <Invoices />
      </div>
      <Subscriptions />
    </ApolloProvider>
  </StrictMode>,
);
