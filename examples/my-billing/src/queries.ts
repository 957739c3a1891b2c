import { gql, type TypedDocumentNode } from "@apollo/client";

export type Money = { amount: `${number}`; currencyCode: string };

export type Balance = {
  id: string;
  startDate: string | null;
  endDate: string | null;
  committedAmount: Money | null;
  totalSpend: Money | null;
  balance: Money | null;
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
                balance { amount currencyCode }
              }
            }
          }
        }
      }
    }
  }
`;

type Subscription = { id: string; price: { product: { name: string | null } | null } | null };

export const SUBSCRIPTIONS: TypedDocumentNode<
  { subscriptions: { nodes: Subscription[] } | null },
  Record<string, never>
> = gql`
  query Subscriptions {
    subscriptions(first: 20) {
      nodes {
        id
        price { product { name } }
      }
    }
  }
`;

type Periods = {
  totalCount: number | null;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  edges: { node: { id: string; status: string | null; startAt: string | null; checkout: { totalAmount: Money | null } | null } }[];
};

export const PERIODS: TypedDocumentNode<
  { subscription: { id: string; periods: Periods | null } | null },
  { id: string; after?: string | null }
> = gql`
  query Periods($id: ID!, $after: String) {
    subscription(id: $id) {
      id
      periods(first: 6, after: $after) {
        totalCount
        pageInfo { hasNextPage endCursor }
        edges {
          node {
            id
            status
            startAt
            checkout { totalAmount { amount currencyCode } }
          }
        }
      }
    }
  }
`;
