import { gql, type TypedDocumentNode } from "@apollo/client";

export type Money = { amount: `${number}`; currencyCode: string };

export type Connection<Node> = { pageInfo: { hasNextPage: boolean; endCursor: string | null }; edges: { node: Node }[] };

type After = { after?: string | null };

// ---- The viewer ----

// These are two queries so that neither vendor waits for the other.
export const ACCOUNTS: TypedDocumentNode<{ viewer: { accounts: { number: string }[] } }, Record<string, never>> = gql`
  query Accounts { viewer { accounts { number } } }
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
  endDate: string | null;
  cancellationEffectiveDate: string | null;
};

export const COMMITMENTS: TypedDocumentNode<{ commitments: Connection<Commitment> | null }, { accountNumber: string } & After> = gql`
  query Commitments($accountNumber: String!, $after: String) {
    commitments(accountNumber: $accountNumber, first: 100, after: $after) {
      pageInfo { hasNextPage endCursor }
      edges { node { id name number status type prepaymentType endDate cancellationEffectiveDate } }
    }
  }
`;

export type Balance = {
  id: string;
  status: string | null;
  startDate: string | null;
  endDate: string | null;
  committedAmount: Money | null;
  totalSpend: Money | null;
  remaining: Money | null;
  overage: Money | null;
  trueUpAmount: Money | null;
  expiredAmount: Money | null;
};

type Balances = { pageInfo: { hasPreviousPage: boolean; startCursor: string | null }; nodes: Balance[] };

export const BALANCES: TypedDocumentNode<
  { commitment: { id: string; balance: Balances | null } | null },
  { id: string; before: string | null }
> = gql`
  query Balances($id: String!, $before: String) {
    commitment(key: $id) {
      id
      balance(last: 12, before: $before) {
        pageInfo { hasPreviousPage startCursor }
        nodes {
          id
          status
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
export const INVOICES: TypedDocumentNode<
  { invoices: Connection<Invoice> | null },
  { accountNumber: string; outstanding: boolean; first: number } & After
> = gql`
  query Invoices($accountNumber: String!, $outstanding: Boolean!, $first: Int!, $after: String) {
    invoices(accountNumber: $accountNumber, outstanding: $outstanding, first: $first, after: $after) {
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
  { id: string } & After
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
  nextPaymentRetryAt: string | null;
  checkout: {
    amountDue: Money | null;
    paidAmount: Money | null;
    refundedAmount: Money | null;
    receipt: { status: string | null; number: string | null; url: string | null } | null;
  } | null;
};

export type Price = {
  amount: Money | null;
  recurringInterval: "DAY" | "WEEK" | "MONTH" | "YEAR" | "UNRECOGNIZED" | null;
  recurringIntervalCount: number | null;
  product: { name: string | null } | null;
};

/** A subscription, with only what tells how it is paid. */
export type Payer = {
  id: string;
  restoreAt: string | null;
  portalUrl: string | null;
  nextCharge: { at: string | null; amountDue?: Money | null } | null;
  price: Pick<Price, "product"> | null;
  paymentMethod: { type: string | null; brand: string | null; last4: string | null; expMonth: number | null; expYear: number | null } | null;
  manualPayment: { name: string | null; instructions: string | null } | null;
};

type Status = "INCOMPLETE" | "TRIALING" | "ACTIVE" | "PAST_DUE" | "UNPAID" | "CANCELED" | "COMPLETED" | "UNRECOGNIZED";

export type Subscription = Payer & {
  status: Status | null;
  liveMode: boolean | null;
  paused: boolean;
  cancelAtPeriodEnd: boolean | null;
  currentPeriodEndAt: string | null;
  trialEndAt: string | null;
  endedAt: string | null;
  canCancel: Eligibility | null;
  canResume: Eligibility | null;
  pendingChange: { price: Price | null; quantity: number | null } | null;
  periods: (Connection<Period> & { totalCount: number | null }) | null;
};

const PAYER = gql`
  fragment Payer on Subscription {
    id
    restoreAt
    portalUrl
    nextCharge { at }
    price { product { name } }
    paymentMethod { type brand last4 expMonth expYear }
    manualPayment { name instructions }
  }
`;

// This selects no amounts, so it costs one vendor call for 100 subscriptions.
export const CARDS: TypedDocumentNode<{ subscriptions: Connection<Payer> | null }, { customerIds: string[] } & After> = gql`
  query Cards($customerIds: [ID!]!, $after: String) {
    subscriptions(customerIds: $customerIds, liveMode: true, first: 100, after: $after) {
      pageInfo { hasNextPage endCursor }
      edges { node { ...Payer } }
    }
  }
  ${PAYER}
`;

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
        nextPaymentRetryAt
        checkout {
          amountDue { amount currencyCode }
          paidAmount { amount currencyCode }
          refundedAmount { amount currencyCode }
          receipt { status number url }
        }
      }
    }
  }
`;

// Cards, periods and receipts come in the same vendor call as the subscriptions. The amount of a next
// charge takes one more call for each subscription, so the page does not wait for it.
export const SUBSCRIPTIONS: TypedDocumentNode<
  { subscriptions: Connection<Subscription> | null },
  { customerIds: string[]; status?: Status[] } & After
> = gql`
  query Subscriptions($customerIds: [ID!]!, $status: [SubscriptionStatus!], $after: String) {
    subscriptions(customerIds: $customerIds, status: $status, first: 20, after: $after) {
      pageInfo { hasNextPage endCursor }
      edges {
        node {
          ...Payer
          ...State
          liveMode
          trialEndAt
          pendingChange {
            quantity
            price { amount { amount currencyCode } recurringInterval recurringIntervalCount product { name } }
          }
          periods(first: 6) { ...Page }
          nextCharge { ... @defer { amountDue { amount currencyCode } } }
        }
      }
    }
  }
  ${PAYER}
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
