using Cohsim.Cli;

using var interruption = Interruption.BySignals();
return CommandLine.Run(args, StandardStreams.OfProcess(), interruption);
