import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { refresh } from "./client";
import { keepFocus } from "./place";
import "./style.css";

const root = document.getElementById("root")!;
keepFocus(root);
createRoot(root).render(<StrictMode><App /></StrictMode>);

// Customers pay and change cards in another tab, so the page is read again when they return.
document.addEventListener("visibilitychange", () => document.visibilityState === "visible" && refresh());
