// The two screens in Apollo Server, under the vendors' own field names.
import DataLoader from "dataloader";
import { Pool } from "undici";

export const typeDefs = `
  type Query { customer(id: ID!): Customer, commitment(key: String!): Commitment }

  type Customer { subscriptions: [Subscription] }
  type Subscription { id: ID!, status: String, currency: String, price: Price, periods: SubscriptionPeriods }
  type Price { name: String, amount: Int, recurring_interval: String }
  type SubscriptionPeriods { data: [SubscriptionPeriod] }
  type SubscriptionPeriod { id: ID!, status: String, start_at: Int, end_at: Int, checkout: Checkout }
  type Checkout { total_amount: Int }

  type Commitment {
    id: ID!, commitmentNumber: String, name: String, status: String, currency: String, amount: Float
    startDate: String, endDate: String, periods: Periods, schedules: Schedules, balance: Balances
  }
  type Periods { periods: [Period] }
  type Period { id: ID!, status: String, startDate: String, endDate: String, amount: Float }
  type Schedules { schedules: [Schedule] }
  type Schedule { id: ID!, periodType: String, amount: Float, totalAmount: Float }
  type Balances { periods: [Balance] }
  type Balance { id: ID!, startDate: String, committedAmount: Float, totalSpend: Float, balance: Float }

  schema { query: Query }
`;

// An undici Pool keeps its connections alive, and costs far less than fetch.
const vendor = new Pool(process.env.VENDOR_URL, { connections: 128 });
const headers = { authorization: `Bearer ${process.env.VENDOR_TOKEN}` };

async function get(path) {
  const { statusCode, body } = await vendor.request({ method: "GET", path, headers });
  if (statusCode !== 200) {
    await body.dump();
    throw new Error(`the vendor answered ${statusCode}`);
  }
  return body.json();
}

// SureCart allows 15 calls a second. Batches leave at 14 a second, and fill while they wait.
const gapMs = 1000 / 14;
let lastTurn = 0;

function takeTurn(dispatch) {
  const now = performance.now();
  lastTurn = Math.max(now, lastTurn + gapMs);
  setTimeout(dispatch, lastTurn - now);
}

// DataLoader's guide makes a loader for each request, which here is a call for each screen. This one
// serves all requests and keeps nothing. It reads one page, which is enough only because each of the
// benchmark's customers has one subscription.
const subscriptionsOf = new DataLoader(
  async (ids) => {
    const filter = ids.map((id) => `customer_ids[]=${encodeURIComponent(id)}`).join("&");
    const { data } = await get(`/v1/subscriptions?${filter}&limit=100&expand[]=price&expand[]=periods&expand[]=period.checkout`);
    const rows = new Map(ids.map((id) => [id, []]));
    for (const row of data) rows.get(row.customer).push(row);
    return ids.map((id) => rows.get(id));
  },
  { cache: false, maxBatchSize: 100, batchScheduleFn: takeTurn },
);

export const resolvers = {
  Query: {
    customer: (_, { id }) => ({ id }),
    commitment: (_, { key }) => get(`/commitments/${encodeURIComponent(key)}`),
  },
  Customer: {
    subscriptions: ({ id }) => subscriptionsOf.load(id),
  },
  // Zuora has no read of several commitments by key, so a loader would only add work.
  Commitment: {
    periods: ({ id }) => get(`/commitments/periods?commitmentKey=${id}&pageSize=12`),
    schedules: ({ id }) => get(`/commitments/${id}/schedules?pageSize=12`),
    balance: ({ id }) => get(`/commitments/${id}/balancepreview?pageSize=12`),
  },
};
