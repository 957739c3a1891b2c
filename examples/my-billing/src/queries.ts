import { gql, type TypedDocumentNode } from "@apollo/client";

export type Money = { amount: `${number}`; currencyCode: string };

export type Balance = {
  id: string;
  startDate: string | null;
  endDate: string | null;
  committedAmount: Money | null;
  totalSpend: Money | null;
  remaining: Money | null;
  overage: Money | null;
};

type Commitment = { id: string; name: string | null; number: string | null; balance: { nodes: Balance[] } | null };

export const COMMITMENTS: TypedDocumentNode<
  { viewer: { accounts: { commitments: { nodes: Commitment[] } | null }[] } },
  Record<string, never>
> = gql`
  query Commitments {
    viewer {
      accounts {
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
              }
            }
          }
        }
      }
    }
  }
`;

export type Refusal =
  "NOT_PERMITTED" | "NOT_RUNNING" | "UNCHANGED" | "DISABLED_BY_STORE" | "INSTALLMENTS_REMAIN" | "TOO_EARLY";

type Eligibility = { allowed: boolean; refusal: Refusal | null; allowedFrom: string | null };

type Period = {
  id: string;
  status: string | null;
  startAt: string | null;
  checkout: { amountDue: Money | null; receipt: { number: string | null; url: string | null } | null } | null;
};

export type Subscription = {
  id: string;
  paused: boolean;
  cancelAtPeriodEnd: boolean | null;
  currentPeriodEndAt: string | null;
  restoreAt: string | null;
  endedAt: string | null;
  canCancel: Eligibility | null;
  canResume: Eligibility | null;
  nextCharge: { at: string | null; amountDue?: Money | null } | null;
  price: { product: { name: string | null } | null } | null;
  paymentMethod: { brand: string | null; last4: string | null } | null;
  periods: {
    totalCount: number | null;
    pageInfo: { hasNextPage: boolean; endCursor: string | null };
    edges: { node: Period }[];
  } | null;
};

// What a cancel or a resume can change, besides nextCharge.
const STATE = gql`
  fragment State on Subscription {
    id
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
        checkout { amountDue { amount currencyCode } receipt { number url } }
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
        paymentMethod { brand last4 }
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
