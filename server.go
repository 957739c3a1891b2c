// Billinggraph is a GraphQL server over Zuora's commitments and SureCart's subscriptions.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"billinggraph/graph"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/app"
	"billinggraph/internal/app/check"
	"billinggraph/internal/auth"
	"billinggraph/internal/config"
	"billinggraph/internal/demo"
	"billinggraph/internal/telemetry"
)

// version is set by the linker in a release build.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := run(ctx, os.Args[1:], process{os.Getenv, os.Stdout, os.Stderr}); err != nil {
		fmt.Fprintln(os.Stderr, "billinggraph:", strings.ReplaceAll(err.Error(), "\n", "\nbillinggraph: "))
		os.Exit(1)
	}
}

// process is a command's environment and output, which tests replace.
type process struct {
	getenv         func(string) string
	stdout, stderr io.Writer
}

type action func(context.Context, process) error

type command struct {
	name, help string
	// define declares the command's flags, and returns what it does once they are parsed.
	define func(*flag.FlagSet) action
}

func commands() []command {
	noFlags := func(do action) func(*flag.FlagSet) action { return func(*flag.FlagSet) action { return do } }
	return []command{
		{"serve", "Serve the API. This is the default.", noFlags(serve)},
		{"check", "Try the settings against the vendors, and exit non-zero if one is wrong.", defineCheck},
		{"token", "Print a JWT for development, signed with AUTH_JWT_SECRET.", defineToken},
		{"health", "Exit non-zero unless the server at ADDR or PORT is running.", noFlags(health)},
		{"schema", "Print the schema.", noFlags(printing(graph.SDL))},
		{"version", "Print the version.", noFlags(printing(describeVersion))},
		{"help", "Print this.", noFlags(printing(help))},
	}
}

func run(ctx context.Context, args []string, p process) error {
	name := "serve"
	if len(args) > 0 {
		name, args = strings.TrimLeft(args[0], "-"), args[1:]
	}
	if name == "h" {
		name = "help"
	}
	for _, c := range commands() {
		if c.name != name {
			continue
		}
		flags := flag.NewFlagSet(name, flag.ContinueOnError)
		flags.SetOutput(io.Discard)
		do := c.define(flags)
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			do = printing(help)
		case err != nil:
			return fmt.Errorf("%w; see --help", err)
		case flags.NArg() > 0:
			return fmt.Errorf("%s does not take %q; see --help", name, flags.Arg(0))
		}
		return do(ctx, p)
	}
	return fmt.Errorf("there is no command %q; see --help", name)
}

func printing(text func() string) action {
	return func(_ context.Context, p process) error {
		_, err := io.WriteString(p.stdout, text())
		return err
	}
}

func help() string {
	var text strings.Builder
	text.WriteString(`Usage: billinggraph [command]

A GraphQL API over Zuora commitments and SureCart subscriptions. Settings are environment
variables, shown with their defaults. With none, it serves a demo. NAME_FILE is the path of
a file that holds the secret NAME.

Commands:
`)
	for _, c := range commands() {
		fmt.Fprintf(&text, "  %-9s%s\n", c.name, c.help)
		flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
		c.define(flags)
		flags.VisitAll(func(f *flag.Flag) { fmt.Fprintf(&text, "             --%-14s%s\n", f.Name, f.Usage) })
	}
	config.WriteHelp(&text)
	return text.String()
}

func describeVersion() string {
	name := version
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	return fmt.Sprintf("billinggraph %s %s\n", name, runtime.Version())
}

// withApp runs do on a server made from the settings, with the simulated vendors if it is the demo.
// If allowDemo is not set, it refuses the demo.
func withApp(p process, log io.Writer, allowDemo bool, do func(*app.App) error) error {
	cfg, err := config.Load(p.getenv)
	if err != nil {
		return err
	}
	if cfg.Demo && !allowDemo {
		return errors.New("no vendor is set: export ZUORA_BASE_URL or SURECART_TOKEN, or DEMO=true to use the demo")
	}
	if cfg.Demo {
		vendors, err := demo.Start(time.Now())
		if err != nil {
			return err
		}
		defer vendors.Close()
		cfg.Zuora.BaseURL, cfg.Zuora.ClientID, cfg.Zuora.ClientSecret = vendors.ZuoraURL, vendors.ZuoraClientID, vendors.ZuoraClientSecret
		cfg.SureCart.BaseURL, cfg.SureCart.Token = vendors.SureCartURL, vendors.SureCartToken
		cfg.Auth.Anonymous = access.Owning([]string{demo.Account}, []string{demo.Customer})
		_, _ = fmt.Fprintln(p.stdout, "DEMO: Zuora and SureCart are simulated on this machine, and all data is made up.")
	}
	a, err := app.New(cfg, telemetry.NewLogger(log, cfg.LogLevel))
	if err != nil {
		return err
	}
	defer a.Close()
	return do(a)
}

func serve(ctx context.Context, p process) error {
	return withApp(p, p.stderr, true, func(a *app.App) error {
		return a.Serve(ctx, func(addr net.Addr) {
			cfg := a.Config
			a.Telemetry.Log.Info("listening", slog.String("addr", addr.String()), slog.Bool("demo", cfg.Demo),
				slog.Bool("zuora", a.Zuora != nil), slog.Bool("surecart", a.SureCart != nil))
			if cfg.Demo {
				_, _ = fmt.Fprintf(p.stdout, "Open http://%s/\n", addr)
			} else if cfg.Auth.Disabled {
				a.Telemetry.Log.Warn("AUTH_DISABLED is set: anyone who can reach this address sees all billing data")
			}
		})
	})
}

func defineCheck(flags *flag.FlagSet) action {
	var targets check.Targets
	flags.StringVar(&targets.Account, "account", "", "A Zuora account number on which to try what the server assumes.")
	flags.StringVar(&targets.Subscription, "subscription", "", "A SureCart subscription id on which to do the same.")
	return func(ctx context.Context, p process) error {
		allowDemo := p.getenv("DEMO") != "" // or a shell that lacks the settings would pass the check
		return withApp(p, io.Discard, allowDemo, func(a *app.App) error {
			return check.Run(ctx, a, targets, p.stdout)
		})
	}
}

func defineToken(flags *flag.FlagSet) action {
	var accounts, customers []string
	flags.Func("account", "A Zuora account number that it names. May be repeated.", func(text string) error {
		accounts = append(accounts, strings.Split(text, ",")...)
		return nil
	})
	flags.Func("customer", "A SureCart customer id that it names. May be repeated.", func(text string) error {
		for id := range strings.SplitSeq(text, ",") {
			if _, ok := model.UUIDOf(model.KindCustomer, id); !ok {
				return errors.New("it must be a UUID")
			}
			customers = append(customers, id)
		}
		return nil
	})
	asDemo := flags.Bool("demo", false, "Name the demo's account and customer.")
	staff := flags.Bool("staff", false, "Give it the staff scope.")
	write := flags.Bool("write", false, "Give it AUTH_WRITE_SCOPE, if that is set.")
	subject := flags.String("subject", "developer", "Its sub claim (developer).")
	lifetime := flags.Duration("ttl", time.Hour, "How long it lasts (1h).")
	return func(_ context.Context, p process) error {
		cfg, err := config.LoadAuth(p.getenv)
		if err != nil {
			return err
		}
		if *asDemo {
			accounts, customers = append(accounts, demo.Account), append(customers, demo.Customer)
		}
		caller := access.Owning(accounts, customers)
		caller.Staff, caller.WritesOwn, caller.Subject = *staff, *write, *subject
		token, err := auth.Mint(cfg, caller, *lifetime)
		if err == nil {
			_, err = fmt.Fprintln(p.stdout, token)
		}
		return err
	}
}
