package zuorasim

// Generation is the form of the API that a tenant answers to. It changed during 2026.
type Generation int

const (
	// September has the short prefix, periods by account and the longer list of statuses.
	September Generation = iota
	// January has the /v1 prefix, two statuses and no spend on periods.
	January
)

func (g Generation) paths() (prefix, balance string) {
	if g == January {
		return "/v1/commitments", "balance"
	}
	return "/commitments", "balancepreview"
}

// spelling is how one status appears in the places where it is not spelled as in the data.
type spelling struct{ january, septemberBalance string }

func spell(status string) spelling {
	switch status {
	case Active:
		return spelling{Active, "ACTIVE"}
	case ActiveWithDrawdown:
		return spelling{Active, "ACTIVE_WITH_DRAWDOWN"}
	case Evaluated:
		return spelling{Active, "EVALUATED"}
	case Cancelled:
		return spelling{"Canceled", "CANCELLED"}
	case CancelledPendingEvaluation:
		return spelling{"Canceled", "CANCELLED_PENDING_EVALUATION"}
	}
	return spelling{status, status}
}

func (g Generation) status(status string) string {
	if g == January {
		return spell(status).january
	}
	return status
}

func (g Generation) balanceStatus(status string) string {
	if g == January {
		return spell(status).january
	}
	return spell(status).septemberBalance
}
