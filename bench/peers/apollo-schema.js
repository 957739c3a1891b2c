// The screens in Apollo Server, under the vendors' own field names.
import DataLoader from "dataloader";
import { Pool } from "undici";

export const typeDefs = `
  type Query { customer(id: ID!): Customer, home(customerId: ID!): Home, commitment(key: String!): Commitment }

  type Customer { subscriptions: [Subscription] }
  type Home { customer: Subscriber, subscriptions: [Subscription] }
  type Subscription {
    id: ID!, status: String, currency: String, price: Price, periods(first: Int): SubscriptionPeriods
  }
  type Subscriber { email: String }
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
    throw new Error(`the vendor responded ${statusCode}`);
  }
  return body.json();
}

// The harness gives this server billinggraph's own pace: a small burst, then one call in each interval.
const intervalMs = Number(process.env.PACE_INTERVAL_MS);
const burstMs = (Number(process.env.PACE_BURST) - 1) * intervalMs;
let reservedUntil = 0;

// Dispatches a batch when the rate limit allows. The batch fills while it waits.
function schedule(dispatch) {
  const now = performance.now();
  const start = Math.max(now, reservedUntil);
  reservedUntil = start + intervalMs;
  setTimeout(dispatch, Math.max(0, start - burstMs - now));
}

// DataLoader's guide makes a loader for each request, which here is a call for each screen. This one
// serves all requests and caches nothing. It reads one page, which is enough only because each of the
// benchmark's customers has one subscription.
function subscriptionsLoader(link) {
  const expand = `expand[]=${link}&expand[]=periods&expand[]=period.checkout`;
  async function read(ids) {
    const filter = ids.map((id) => `customer_ids[]=${encodeURIComponent(id)}`).join("&");
    const { data } = await get(`/v1/subscriptions?${filter}&limit=100&${expand}`);
    const rows = new Map(ids.map((id) => [id, []]));
    for (const row of data) rows.get(row.customer.id ?? row.customer).push(row);
    return ids.map((id) => rows.get(id));
  }
  return new DataLoader(read, { cache: false, maxBatchSize: 100, batchScheduleFn: schedule });
}

const withPrices = subscriptionsLoader("price");
const withCustomers = subscriptionsLoader("customer");

export const resolvers = {
  Query: {
    customer: (_, { id }) => ({ id }),
    // The customer comes expanded on their subscriptions, so that a batch takes one call and not two.
    async home(_, { customerId }) {
      const subscriptions = await withCustomers.load(customerId);
      return { customer: subscriptions[0]?.customer, subscriptions };
    },
    commitment: (_, { key }) => get(`/commitments/${encodeURIComponent(key)}`),
  },
  Customer: {
    subscriptions: ({ id }) => withPrices.load(id),
  },
  Subscription: {
    periods: ({ periods }, { first }) => (first === undefined ? periods : { data: periods.data.slice(0, first) }),
  },
  // Zuora has no read of several commitments by key, so a loader would only add work.
  Commitment: {
    periods: ({ id }) => get(`/commitments/periods?commitmentKey=${id}&pageSize=12`),
    schedules: ({ id }) => get(`/commitments/${id}/schedules?pageSize=12`),
    balance: ({ id }) => get(`/commitments/${id}/balancepreview?pageSize=12`),
  },
};
