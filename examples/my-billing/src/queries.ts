import { gql, type TypedDocumentNode } from "@apollo/client";

export type Money = { amount: `${number}`; currencyCode: string };

export type PageInfo = { hasNextPage: boolean; endCursor: string | null };

type Connection<Node> = { pageInfo: PageInfo; edges: { node: Node }[] };

// ---- Commitments ----

export type Balance = {
  id: string;
  startDate: string | null;
  endDate: string | null;
  committedAmount: Money | null;
  totalSpend: Money | null;
  remaining: Money | null;
  overage: Money | null;
  trueUpAmount: Money | null;
  expiredAmount: Money | null;
};

type Commitment = { id: string; name: string | null; number: string | null; balance: { nodes: Balance[] } | null };

export const COMMITMENTS: TypedDocumentNode<
  { viewer: { accounts: { number: string; commitments: { nodes: Commitment[] } | null }[] } },
  Record<string, never>
> = gql`
  query Commitments {
    viewer {
      accounts {
        number
        commitments(first: 20) {
          nodes {
            id
            name
            number
            balance(last: 12) {
              nodes {
                id
                startDate
                endDate
                committedAmount { amount currencyCode }
                totalSpend { amount currencyCode }
                remaining { amount currencyCode }
                overage { amount currencyCode }
                trueUpAmount { amount currencyCode }
                expiredAmount { amount currencyCode }
              }
            }
          }
        }
      }
    }
  }
`;

// ---- Invoices ----

// The token names the accounts, so this query calls no vendor.
export const ACCOUNTS: TypedDocumentNode<{ viewer: { accounts: { number: string }[] } }, Record<string, never>> = gql`
  query Accounts {
    viewer { accounts { number } }
  }
`;

export type Invoice = {
  id: string;
  number: string | null;
  status: "REVERSED" | "SETTLED" | "OVERDUE" | "OPEN" | null;
  date: string | null;
  dueDate: string | null;
  amount: Money | null;
  taxAmount: Money | null;
  balance: Money | null;
  paymentUrl: string | null;
  pdfPath: string;
};

// This leaves out totalCount, because the server would have to read every invoice to count them.
export const INVOICES: TypedDocumentNode<
  { invoices: Connection<Invoice> | null },
  { accountNumber: string; after?: string | null }
> = gql`
  query Invoices($accountNumber: String!, $after: String) {
    invoices(accountNumber: $accountNumber, first: 5, after: $after) {
      pageInfo { hasNextPage endCursor }
      edges {
        node {
          id
          number
          status
          date
          dueDate
          amount { amount currencyCode }
          taxAmount { amount currencyCode }
          balance { amount currencyCode }
          paymentUrl
          pdfPath
        }
      }
    }
  }
`;

export type InvoiceItem = {
  vendorId: string;
  type: string | null;
  name: string | null;
  amount: Money | null;
  commitment: { id: string; name: string | null } | null;
  commitmentPeriod: {
    id: string;
    startDate: string | null;
    endDate: string | null;
    amount: Money | null;
    billedTotalSpending: Money | null;
  } | null;
};

export const INVOICE_ITEMS: TypedDocumentNode<
  { node: { id: string; items: Connection<InvoiceItem> | null } | null },
  { id: string; after?: string | null }
> = gql`
  query InvoiceItems($id: ID!, $after: String) {
    node(id: $id) {
      id
      ... on Invoice {
        items(first: 20, after: $after) {
          pageInfo { hasNextPage endCursor }
          edges {
            node {
              vendorId
              type
              name
              amount { amount currencyCode }
              commitment { id name }
              commitmentPeriod {
                id
                startDate
                endDate
                amount { amount currencyCode }
                billedTotalSpending { amount currencyCode }
              }
            }
          }
        }
      }
    }
  }
`;

// ---- Subscriptions ----

export type Refusal =
  "NOT_PERMITTED" | "NOT_RUNNING" | "UNCHANGED" | "DISABLED_BY_STORE" | "INSTALLMENTS_REMAIN" | "TOO_EARLY";

type Eligibility = { allowed: boolean; refusal: Refusal | null; allowedFrom: string | null };

export type Period = {
  id: string;
  status: string | null;
  startAt: string | null;
  checkout: {
    amountDue: Money | null;
    receipt: { status: string | null; number: string | null; url: string | null } | null;
  } | null;
};

export type Price = {
  amount: Money | null;
  recurringInterval: "DAY" | "WEEK" | "MONTH" | "YEAR" | "UNRECOGNIZED" | null;
  recurringIntervalCount: number | null;
  product: { name: string | null } | null;
};

export type Subscription = {
  id: string;
  status: "INCOMPLETE" | "TRIALING" | "ACTIVE" | "PAST_DUE" | "UNPAID" | "CANCELED" | "COMPLETED" | "UNRECOGNIZED" | null;
  paused: boolean;
  cancelAtPeriodEnd: boolean | null;
  currentPeriodEndAt: string | null;
  restoreAt: string | null;
  endedAt: string | null;
  portalUrl: string | null;
  canCancel: Eligibility | null;
  canResume: Eligibility | null;
  nextCharge: { at: string | null; amountDue?: Money | null } | null;
  price: Pick<Price, "product"> | null;
  pendingChange: { price: Price | null; quantity: number | null } | null;
  paymentMethod: { type: string | null; brand: string | null; last4: string | null } | null;
  manualPayment: { name: string | null; instructions: string | null } | null;
  periods: (Connection<Period> & { totalCount: number | null }) | null;
};

// What a cancel or a resume can change, besides nextCharge.
const STATE = gql`
  fragment State on Subscription {
    id
    status
    paused
    cancelAtPeriodEnd
    currentPeriodEndAt
    restoreAt
    endedAt
    canCancel { allowed refusal allowedFrom }
    canResume { allowed refusal allowedFrom }
  }
`;

const PAGE = gql`
  fragment Page on SubscriptionPeriodConnection {
    totalCount
    pageInfo { hasNextPage endCursor }
    edges {
      node {
        id
        status
        startAt
        checkout { amountDue { amount currencyCode } receipt { status number url } }
      }
    }
  }
`;

// Cards, periods and receipts come in the same vendor call as the subscriptions. The amount of a next
// charge takes one more call for each subscription, so the page does not wait for it.
export const SUBSCRIPTIONS: TypedDocumentNode<
  { subscriptions: { nodes: Subscription[] } | null },
  Record<string, never>
> = gql`
  query Subscriptions {
    subscriptions(first: 20) {
      nodes {
        ...State
        price { product { name } }
        pendingChange {
          quantity
          price { amount { amount currencyCode } recurringInterval recurringIntervalCount product { name } }
        }
        paymentMethod { type brand last4 }
        manualPayment { name instructions }
        portalUrl
        periods(first: 6) { ...Page }
        nextCharge {
          at
          ... @defer { amountDue { amount currencyCode } }
        }
      }
    }
  }
  ${STATE}
  ${PAGE}
`;

export const MORE_PERIODS: TypedDocumentNode<unknown, { id: string; after: string | null }> = gql`
  query MorePeriods($id: ID!, $after: String) {
    subscription(id: $id) {
      id
      periods(first: 6, after: $after) { ...Page }
    }
  }
  ${PAGE}
`;

const RESULT = gql`
  fragment Result on SubscriptionPayload {
    refusal
    subscription {
      ...State
      nextCharge { at amountDue { amount currencyCode } }
    }
  }
  ${STATE}
`;

type Change = TypedDocumentNode<{ result: { refusal: Refusal | null } | null }, { id: string }>;

export const CANCEL: Change = gql`
  mutation Cancel($id: ID!) { result: subscriptionCancel(id: $id) { ...Result } }
  ${RESULT}
`;

export const RESUME: Change = gql`
  mutation Resume($id: ID!) { result: subscriptionResume(id: $id) { ...Result } }
  ${RESULT}
`;
