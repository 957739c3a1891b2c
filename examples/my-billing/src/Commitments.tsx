import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { Card } from "./Card";
import { QueryNotice } from "./Notice";
import { COMMITMENTS } from "./queries";
import { SpendChart } from "./SpendChart";

export function Commitments() {
  // A vendor's failure nulls only the fields that needed it. "all" keeps the rest.
  const query = useQuery(COMMITMENTS, { errorPolicy: "all" });
  const commitments = query.data?.viewer.accounts.flatMap((account) => account.commitments?.nodes ?? []) ?? [];
  const [chosenId, choose] = useState<string>();
  const chosen = commitments.find(({ id }) => id === chosenId) ?? commitments[0];
  const menu = chosen && (
    <select aria-label="Your commitments" value={chosen.id} onChange={(event) => choose(event.target.value)}>
      {commitments.map(({ id, name, number }) => <option key={id} value={id}>{name ?? number ?? "Commitment"}</option>)}
    </select>
  );
  return (
    <Card title="Commitments" menu={menu}>
      <QueryNotice what="your commitments" query={query} empty={!chosen} />
      {chosen?.balance && <SpendChart key={chosen.id} periods={chosen.balance.nodes} />}
    </Card>
  );
}
