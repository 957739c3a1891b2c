import { gql, type TypedDocumentNode } from "@apollo/client";

export type Money = { amount: `${number}`; currencyCode: string };

export type Connection<Node> = { pageInfo: { hasNextPage: boolean; endCursor: string | null }; nodes: Node[] };

export type Page = { first: number; after: string | null };

// ---- The viewer ----

// These are two queries so that neither vendor waits for the other.
export const ACCOUNTS: TypedDocumentNode<{ viewer: { accounts: { id: string; number: string }[] } }, Record<string, never>> = gql`
  query Accounts { viewer { accounts { id number } } }
`;

export const CUSTOMERS: TypedDocumentNode<{ viewer: { customers: ({ id: string } | null)[] } }, Record<string, never>> = gql`
  query Customers { viewer { customers { id } } }
`;

// ---- Commitments ----

export type Commitment = {
  id: string;
  name: string | null;
  number: string | null;
  status: string | null;
  type: string | null;
  prepaymentType: string | null;
  settlementType: string | null;
  endDate: string | null;
  cancellationEffectiveDate: string | null;
};

export const COMMITMENTS: TypedDocumentNode<{ commitments: Connection<Commitment> | null }, { accountNumber: string } & Page> = gql`
  query Commitments($accountNumber: String!, $first: Int!, $after: String) {
    commitments(accountNumber: $accountNumber, first: $first, after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { id name number status type prepaymentType settlementType endDate cancellationEffectiveDate }
    }
  }
`;

export type Totals = Record<"totalSpend" | "remaining" | "overage" | "trueUpAmount" | "expiredAmount", Money | null>;

export type Balance = Totals & { id: string; status: string | null; startDate: string | null; endDate: string | null; committedAmount: Money | null };

export const BALANCES: TypedDocumentNode<{ commitment: { balance: Connection<Balance> | null } | null }, { id: string } & Page> = gql`
  query Balances($id: String!, $first: Int!, $after: String) {
    commitment(key: $id) {
      id
      balance(first: $first, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id status startDate endDate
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
`;

export const TOTALS: TypedDocumentNode<{ commitment: { totals: Totals | null } | null }, { id: string }> = gql`
  query Totals($id: String!) {
    commitment(key: $id) {
      id
      totals {
        totalSpend { amount currencyCode }
        remaining { amount currencyCode }
        overage { amount currencyCode }
        trueUpAmount { amount currencyCode }
        expiredAmount { amount currencyCode }
      }
    }
  }
`;

// ---- Invoices ----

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
export const INVOICES: TypedDocumentNode<{ invoices: Connection<Invoice> | null }, { accountNumber: string; outstanding: boolean } & Page> = gql`
  query Invoices($accountNumber: String!, $outstanding: Boolean!, $first: Int!, $after: String) {
    invoices(accountNumber: $accountNumber, outstanding: $outstanding, first: $first, after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes {
        id number status date dueDate paymentUrl pdfPath
        amount { amount currencyCode }
        taxAmount { amount currencyCode }
        balance { amount currencyCode }
      }
    }
  }
`;

export type InvoiceItem = {
  id: string;
  type: string | null;
  name: string | null;
  amount: Money | null;
  commitment: { id: string; name: string | null } | null;
  commitmentPeriod: { startDate: string | null; endDate: string | null; amount: Money | null; billedTotalSpending: Money | null } | null;
};

export const INVOICE_ITEMS: TypedDocumentNode<{ invoice: { items: Connection<InvoiceItem> | null } | null }, { id: string } & Page> = gql`
  query InvoiceItems($id: String!, $first: Int!, $after: String) {
    invoice(key: $id) {
      id
      items(first: $first, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id type name
          amount { amount currencyCode }
          commitment { id name }
          commitmentPeriod { id startDate endDate amount { amount currencyCode } billedTotalSpending { amount currencyCode } }
        }
      }
    }
  }
`;

// ---- Subscriptions ----

export type Refusal = "NOT_PERMITTED" | "NOT_RUNNING" | "UNCHANGED" | "DISABLED_BY_STORE" | "INSTALLMENTS_REMAIN" | "TOO_EARLY";

type Eligibility = { allowed: boolean; refusal: Refusal | null; allowedFrom: string | null };

export type Period = {
  id: string;
  status: string | null;
  startAt: string | null;
  nextPaymentRetryAt: string | null;
  checkout: {
    amountDue: Money | null;
    paidAmount: Money | null;
    refundedAmount: Money | null;
    receipt: { status: string | null; number: string | null; url: string | null } | null;
  } | null;
};

type Price = { product: { name: string | null } | null };

export type Subscription = {
  id: string;
  status: "INCOMPLETE" | "TRIALING" | "ACTIVE" | "PAST_DUE" | "UNPAID" | "CANCELED" | "COMPLETED" | "UNRECOGNIZED" | null;
  liveMode: boolean | null;
  paused: boolean;
  cancelAtPeriodEnd: boolean | null;
  currentPeriodEndAt: string | null;
  trialEndAt: string | null;
  restoreAt: string | null;
  endedAt: string | null;
  portalUrl: string | null;
  canCancel: Eligibility | null;
  canResume: Eligibility | null;
  nextCharge: { at: string | null; amountDue?: Money | null } | null;
  price: Price | null;
  pendingChange: { price: Price | null; quantity: number | null } | null;
  paymentMethod: { type: string | null; brand: string | null; last4: string | null; expMonth: number | null; expYear: number | null } | null;
  manualPayment: { name: string | null; instructions: string | null } | null;
  periods: { nodes: Period[] } | null;
};

const PERIOD = gql`
  fragment Period on SubscriptionPeriod {
    id status startAt nextPaymentRetryAt
    checkout {
      id
      amountDue { amount currencyCode }
      paidAmount { amount currencyCode }
      refundedAmount { amount currencyCode }
      receipt { id status number url }
    }
  }
`;

// Cards and the newest periods come in the same vendor call as the subscriptions.
const ROW = gql`
  fragment Row on Subscription {
    id status liveMode paused cancelAtPeriodEnd portalUrl
    currentPeriodEndAt trialEndAt restoreAt endedAt
    canCancel { allowed refusal allowedFrom }
    canResume { allowed refusal allowedFrom }
    nextCharge { at }
    price { id product { id name } }
    pendingChange { quantity price { id product { id name } } }
    paymentMethod { id type brand last4 expMonth expYear }
    manualPayment { name instructions }
    periods(first: 6) { nodes { ...Period } }
  }
  ${PERIOD}
`;

export const SUBSCRIPTIONS: TypedDocumentNode<{ subscriptions: Connection<Subscription> | null }, { customerIds: string[] } & Page> = gql`
  query Subscriptions($customerIds: [ID!]!, $first: Int!, $after: String) {
    subscriptions(customerIds: $customerIds, first: $first, after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { ...Row }
    }
  }
  ${ROW}
`;

export const AMOUNTS: TypedDocumentNode<{ nodes: (Pick<Subscription, "id" | "status" | "nextCharge"> | null)[] }, { ids: string[] }> = gql`
  query Amounts($ids: [ID!]!) {
    nodes(ids: $ids) {
      id
      ... on Subscription { status nextCharge { at amountDue { amount currencyCode } } }
    }
  }
`;

export const PERIODS: TypedDocumentNode<{ subscription: { periods: Connection<Period> | null } | null }, { id: string } & Page> = gql`
  query Periods($id: ID!, $first: Int!, $after: String) {
    subscription(id: $id) {
      id
      periods(first: $first, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { ...Period }
      }
    }
  }
  ${PERIOD}
`;

type Change = TypedDocumentNode<{ result: { refusal: Refusal | null; subscription: Subscription | null } | null }, { id: string }>;

export const CANCEL: Change = gql`
  mutation Cancel($id: ID!) { result: subscriptionCancel(id: $id) { refusal subscription { ...Row } } }
  ${ROW}
`;

export const RESUME: Change = gql`
  mutation Resume($id: ID!) { result: subscriptionResume(id: $id) { refusal subscription { ...Row } } }
  ${ROW}
`;
