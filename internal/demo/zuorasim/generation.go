package zuorasim

// Generation is the form of the API that a tenant serves. It changed during 2026.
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

// statusNames is what a status is called in the responses that do not use September's name.
type statusNames struct{ january, septemberBalance string }

func namesOf(status string) statusNames {
	switch status {
	case Active:
		return statusNames{Active, "ACTIVE"}
	case ActiveWithDrawdown:
		return statusNames{Active, "ACTIVE_WITH_DRAWDOWN"}
	case Evaluated:
		return statusNames{Active, "EVALUATED"}
	case Cancelled:
		return statusNames{"Canceled", "CANCELLED"}
	case CancelledPendingEvaluation:
		return statusNames{"Canceled", "CANCELLED_PENDING_EVALUATION"}
	}
	return statusNames{status, status}
}

func (g Generation) status(status string) string {
	if g == January {
		return namesOf(status).january
	}
	return status
}

func (g Generation) balanceStatus(status string) string {
	if g == January {
		return namesOf(status).january
	}
	return namesOf(status).septemberBalance
}
