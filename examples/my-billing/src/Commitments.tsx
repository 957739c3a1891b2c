import { useQuery } from "@apollo/client/react";
import { Card } from "./Card";
import { COMMITMENTS } from "./queries";
import { SpendChart } from "./SpendChart";

export function Commitments() {
  // A vendor's failure nulls only the fields that needed it. "all" keeps the rest.
  const query = useQuery(COMMITMENTS, { errorPolicy: "all" });
  const commitments = query.data?.viewer.accounts.flatMap((account) => account.commitments?.nodes ?? []) ?? [];
  return (
    <Card title="Commitments" query={query} items={commitments} label={({ name, number }) => name ?? number ?? "Commitment"}>
      {({ id, balance }) => balance && <SpendChart key={id} periods={balance.nodes} />}
    </Card>
  );
}
