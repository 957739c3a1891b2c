// Command bench runs billinggraph beside Tailcall and Apollo Server on the same simulated vendors,
// checks every answer, and prints the figures as Markdown. It needs Linux, and Node for the peers.
//
//	go run ./bench
//	go run ./bench -scenarios uncached -contenders billinggraph -binary ./billinggraph -env GOGC=400
//
// Each contender is a process of its own. The vendors and the clients run in this one, on the same
// cores, so the table gives this process's CPU too.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"
)

type options struct {
	scenarios  []scenario
	contenders []contender
	duration   time.Duration
	rounds     int
	binary     string
	env        []string
	dir        string
}

func main() {
	log.SetFlags(0)
	// The seeded vendor is a large heap, and collecting it often would take a core from the contender.
	debug.SetGCPercent(400)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, parseFlags())
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseFlags() options {
	var o options
	listFlag(&o.scenarios, "scenarios", scenarios(), func(s scenario) string { return s.name })
	listFlag(&o.contenders, "contenders", contenders(), func(c contender) string { return c.name })
	flag.DurationVar(&o.duration, "duration", 0, "length of each run; memory runs ten times as long (default 30s on SureCart, 15s on Zuora)")
	flag.IntVar(&o.rounds, "rounds", 1, "runs of each contender, taken in turn; the table gives the medians")
	flag.StringVar(&o.binary, "binary", "", "a billinggraph binary to run in place of a fresh build")
	flag.StringVar(&o.dir, "keep", "", "a folder in which to keep the contenders' logs and configuration")
	flag.Func("env", "`NAME=value` for billinggraph, over the scenario's settings; may be repeated", func(text string) error {
		if !strings.Contains(text, "=") {
			return errors.New("must be NAME=value")
		}
		o.env = append(o.env, text)
		return nil
	})
	flag.Parse()
	if o.rounds < 1 || o.duration < 0 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	return o
}

// listFlag declares a flag that picks some of all by name.
func listFlag[T any](picked *[]T, flagName string, all []T, nameOf func(T) string) {
	names := make([]string, len(all))
	for i, item := range all {
		names[i] = nameOf(item)
	}
	*picked = all
	flag.Func(flagName, "`names` with commas between them (default "+strings.Join(names, ",")+")", func(text string) error {
		*picked = nil
		for name := range strings.SplitSeq(text, ",") {
			i := slices.Index(names, name)
			if i < 0 {
				return fmt.Errorf("%q is not one of them", name)
			}
			*picked = append(*picked, all[i])
		}
		return nil
	})
}

func run(ctx context.Context, o options) (err error) {
	if o.dir == "" {
		if o.dir, err = os.MkdirTemp("", "billinggraph-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(o.dir)) }()
	}
	site, err := install(ctx, o)
	if err != nil {
		return err
	}

	fmt.Println(hardware())
	wrong := 0
	for _, s := range o.scenarios {
		if o.duration > 0 {
			s.duration = o.duration
		}
		s.duration *= time.Duration(s.scale)
		rows, err := compare(ctx, site, s, o)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Print(table(s, rows))
		if ours := rows.find(billinggraph); ours != nil {
			wrong += int(ours.total(func(r result) int { return r.wrong }))
		}
	}
	if wrong > 0 {
		return fmt.Errorf("%d of billinggraph's answers were wrong", wrong)
	}
	return nil
}
