package zuorasim

import (
	"fmt"
	"math/big"
	"strings"
)

// lines returns the text of an invoice's PDF. It lists only as many items as fit on the one page.
func (v *Invoice) lines(balance int64) []string {
	const maxItems = 36
	priced := func(label string, minor int64) string {
		exact, _ := new(big.Rat).SetString(major(v.Currency, minor).String())
		return fmt.Sprintf("%-52.52s %14s %s", label, exact.FloatString(2), v.Currency)
	}
	lines := []string{"INVOICE " + v.Number, "", "Account  " + v.AccountNumber, "Date     " + day(v.Date), "Due      " + day(v.DueDate), ""}
	for _, item := range v.Items[:min(len(v.Items), maxItems)] {
		lines = append(lines, priced(item.Name, item.Amount))
	}
	if more := len(v.Items) - maxItems; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more items", more))
	}
	amount, tax := v.Total()
	return append(lines, "", priced("Tax", tax), priced("Total", amount), priced("Balance", balance))
}

// pdf returns a PDF of one A4 page with these lines of ASCII text.
func pdf(lines []string) []byte {
	escape := strings.NewReplacer(`\`, `\\`, "(", `\(`, ")", `\)`)
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "(%s) '\n", escape.Replace(line))
	}
	content := "BT /F1 11 Tf 15 TL 60 790 Td\n" + text.String() + "ET"
	objects := []string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << /Font << /F1 4 0 R >> >> /Contents 5 0 R >>",
		"<< /Type /Font /Subtype /Type1 /BaseFont /Courier >>",
		fmt.Sprintf("<< /Length %d >>\nstream\n%s\nendstream", len(content), content),
	}
	file := []byte("%PDF-1.4\n")
	offsets := fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		offsets = fmt.Appendf(offsets, "%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Appendf(file, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", offsets, len(objects)+1, len(file))
}
