package zuorasim

import (
	"encoding/json"
	"math/big"
	"strings"
	"time"

	"billinggraph/internal/demo/wire"
)

// common is the fields that every kind of row has.
type common struct {
	ID        string `json:"id"`
	Status    string `json:"status,omitempty"`
	StartDate string `json:"startDate,omitempty"`
	EndDate   string `json:"endDate,omitempty"`
}

// owner is how periods and schedules name their commitment.
type owner struct {
	CommitmentID     string `json:"commitmentId"`
	CommitmentNumber string `json:"commitmentNumber,omitempty"`
	Version          int    `json:"version,omitempty"`
}

// settlement is what September added to periods and balance rows.
type settlement struct {
	BilledTotalSpending json.Number  `json:"billedTotalSpending"`
	TrueUpAmount        *json.Number `json:"trueUpAmount"`
	ExpiredAmount       *json.Number `json:"expiredAmount"`
}

type cancellationPolicy struct {
	SettlementType string `json:"settlementType"`
}

type commitmentJSON struct {
	common
	*Accounting
	Number            string             `json:"commitmentNumber,omitempty"`
	Name              string             `json:"name,omitempty"`
	Description       string             `json:"description,omitempty"`
	Type              string             `json:"type,omitempty"`
	Version           int                `json:"version,omitempty"`
	Priority          int                `json:"priority,omitempty"`
	Currency          string             `json:"currency,omitempty"`
	Amount            json.Number        `json:"amount,omitempty"`
	TotalAmount       json.Number        `json:"totalAmount,omitempty"`
	AccountID         string             `json:"accountId,omitempty"`
	AccountNumber     string             `json:"accountNumber,omitempty"`
	OrderID           string             `json:"orderId,omitempty"`
	OrderNumber       string             `json:"orderNumber,omitempty"`
	AccountConditions *Condition         `json:"eligibleAccountConditions,omitempty"`
	ChargeConditions  *Condition         `json:"eligibleChargeConditions,omitempty"`
	Alignment         string             `json:"periodAlignmentOption,omitempty"`
	AlignmentDate     string             `json:"specificPeriodAlignmentDate,omitempty"`
	Taxable           bool               `json:"taxable"`
	TaxCode           string             `json:"taxCode,omitempty"`
	TaxMode           string             `json:"taxMode,omitempty"`
	CustomFields      map[string]string  `json:"customFields,omitzero"`
	PrepaymentType    string             `json:"prepaymentType,omitempty"`
	Cancellation      cancellationPolicy `json:"cancellationPolicy,omitzero"`
	CancellationDate  string             `json:"cancellationEffectiveDate,omitempty"`
	Children          []string           `json:"childCommitments,omitempty"`
}

type periodJSON struct {
	common
	owner
	*settlement
	Type       string      `json:"type,omitempty"`
	Priority   int         `json:"priority,omitempty"`
	Currency   string      `json:"currency,omitempty"`
	IsProrated bool        `json:"isProrated"`
	Amount     json.Number `json:"amount"`
	Balance    json.Number `json:"balance,omitempty"`
}

type balanceJSON struct {
	common
	*settlement
	CommittedAmount json.Number `json:"committedAmount"`
	TotalSpend      json.Number `json:"totalSpend"`
	Balance         json.Number `json:"balance"`
}

type scheduleJSON struct {
	common
	owner
	Amount               json.Number `json:"amount"`
	TotalAmount          json.Number `json:"totalAmount"`
	AmountBase           string      `json:"amountBase"`
	PeriodType           string      `json:"periodType,omitempty"`
	SpecificPeriodLength int         `json:"specificPeriodLength,omitempty"`
	Prepayment           *Prepayment `json:"prepaymentDefinition,omitempty"`
}

// render does all of a commitment's encoding once, so that a call only copies bytes.
func (g Generation) render(c *Commitment) *record {
	rec := &record{id: c.ID, number: c.Number, account: c.AccountNumber, kind: c.Type}

	// Zuora's list calls the amount totalAmount, and its single read calls it amount.
	body := g.commitment(c)
	body.TotalAmount = c.major(c.TotalAmount)
	rec.listed = row{json: wire.JSON(body)}
	body.Amount, body.TotalAmount = body.TotalAmount, ""
	rec.single = wire.JSON(body)

	parent := owner{c.ID, c.Number, c.Version}
	for _, p := range c.Periods {
		period, balance := g.period(c, parent, c.settle(p))
		rec.periods = append(rec.periods, row{period.StartDate, period.EndDate, wire.JSON(period)})
		if period.Status != g.status(Cancelled) {
			rec.balances = append(rec.balances, row{period.StartDate, period.EndDate, wire.JSON(balance)})
		}
	}
	for _, s := range c.Schedules {
		if g == January {
			s.Prepayment = nil
		}
		rec.schedules = append(rec.schedules, row{json: wire.JSON(scheduleJSON{
			common: common{s.ID, g.status(s.Status), day(s.StartDate), day(s.EndDate)}, owner: parent,
			Amount: c.major(s.Amount), TotalAmount: c.major(s.TotalAmount), AmountBase: "CommitmentPeriod",
			PeriodType: s.PeriodType, SpecificPeriodLength: s.SpecificPeriodLength, Prepayment: s.Prepayment,
		})})
	}
	return rec
}

func (g Generation) commitment(c *Commitment) commitmentJSON {
	body := commitmentJSON{
		common: common{c.ID, g.status(c.Status), day(c.StartDate), day(c.EndDate)},
		Number: c.Number, Name: c.Name, Description: c.Description,
		Type: c.Type, Version: c.Version, Priority: c.Priority, Currency: c.Currency,
		AccountID: c.AccountID, AccountNumber: c.AccountNumber, OrderID: c.OrderID, OrderNumber: c.OrderNumber,
		AccountConditions: c.EligibleAccountConditions, ChargeConditions: c.EligibleChargeConditions,
		Alignment: c.PeriodAlignmentOption, AlignmentDate: day(c.SpecificPeriodAlignmentDate),
		Taxable: c.Taxable, TaxCode: c.TaxCode, TaxMode: c.TaxMode,
		CustomFields: c.CustomFields, Accounting: c.Accounting,
	}
	if g == September {
		body.PrepaymentType, body.Children = c.PrepaymentType, c.ChildCommitments
		body.Cancellation, body.CancellationDate = cancellationPolicy{c.SettlementType}, day(c.CancellationEffectiveDate)
	}
	return body
}

func (g Generation) period(c *Commitment, parent owner, p Period) (periodJSON, balanceJSON) {
	period := periodJSON{
		common: common{p.ID, g.status(p.Status), day(p.StartDate), day(p.EndDate)}, owner: parent,
		Type: c.Type, Priority: c.Priority, Currency: c.Currency, IsProrated: p.IsProrated, Amount: c.major(p.Amount),
	}
	balance := balanceJSON{
		common: period.common, CommittedAmount: period.Amount,
		TotalSpend: c.major(p.BilledSpend + p.UnbilledSpend), Balance: c.major(p.previewBalance()),
	}
	balance.Status = g.balanceStatus(p.Status)
	if g == September {
		period.Balance = c.major(p.billedBalance())
		period.settlement = &settlement{c.major(p.BilledSpend), c.majorOrNull(p.TrueUp), c.majorOrNull(p.Expired)}
		balance.settlement = period.settlement
	}
	return period, balance
}

func (c *Commitment) major(minor int64) json.Number { return major(c.Currency, minor) }

// major writes an amount as Zuora does: in major units, with no trailing zeros.
func major(currency string, minor int64) json.Number {
	perUnit := int64(100)
	switch currency {
	case "JPY", "KRW":
		perUnit = 1
	case "BHD", "KWD":
		perUnit = 1000
	}
	exact := big.NewRat(minor, perUnit).FloatString(3)
	return json.Number(strings.TrimSuffix(strings.TrimRight(exact, "0"), "."))
}

func (c *Commitment) majorOrNull(minor *int64) *json.Number {
	if minor == nil {
		return nil
	}
	return new(c.major(*minor))
}

func day(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.DateOnly)
}
