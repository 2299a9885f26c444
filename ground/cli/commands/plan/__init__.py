import typer

from ground.cli.commands.plan import coverage, eclipse, orbit, passes, walker

plan = typer.Typer(help="Passes, orbits, eclipses, coverage and patterns.", no_args_is_help=True)
for command in (passes.passes, orbit.orbit, eclipse.eclipse, coverage.coverage, walker.walker):
    plan.command()(command)

app = typer.Typer()
app.add_typer(plan, name="plan")
