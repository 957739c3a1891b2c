package links

import "slices"

// maxNames is how many values of expand[] SureCart takes in one call.
const maxNames = 15

// expansion is one value of expand[].
type expansion struct {
	name  string
	row   int // in All
	level int // 1 for a link of the records that the call returns
}

// Names returns the values of expand[] for a call that returns records of the type root: all of them,
// and those within the two levels that SureCart documents. If there are too many, it leaves out the
// deepest links that can be read by id.
//
// https://developer.surecart.com/api-reference/expanding-responses
func (s Set) Names(root string) (all, twoLevels []string) {
	expansions := s.below(root)
	for _, e := range slices.Backward(expansions) {
		// A link back to a subscription stays, since it proves whose a period is.
		if link := All[e.row]; len(expansions) > maxNames && link.ByID != "" && link.To != "subscription" {
			return (s &^ (1 << e.row)).Names(root)
		}
	}
	for _, e := range expansions {
		if all = append(all, e.name); e.level <= 2 {
			twoLevels = append(twoLevels, e.name)
		}
	}
	return all, twoLevels
}

// below walks the links of s from root, level by level. SureCart names a nested link by its parent's
// type, so each type is visited once, and no link back to root is followed.
func (s Set) below(root string) (expansions []expansion) {
	levels := map[string]int{root: 0}
	for types := []string{root}; len(types) > 0; types = types[1:] {
		from, prefix := types[0], types[0]+"."
		if from == root {
			prefix = ""
		}
		for row, link := range All {
			if s&(1<<row) == 0 || link.From != from || link.Name == "" || link.To == root {
				continue
			}
			level := levels[from] + 1
			expansions = append(expansions, expansion{prefix + link.Name, row, level})
			for _, name := range link.With {
				expansions = append(expansions, expansion{link.To + "." + name, row, level + 1})
			}
			if _, visited := levels[link.To]; !visited {
				levels[link.To], types = level, append(types, link.To)
			}
		}
	}
	return expansions
}
