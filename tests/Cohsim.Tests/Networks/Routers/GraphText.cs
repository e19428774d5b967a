namespace Cohsim.Tests.Networks.Routers;

/// <summary>A graph in a temporary file. Semicolons part its lines.</summary>
internal sealed class GraphText : IDisposable
{
    public GraphText(string lines) => File.WriteAllText(Path, lines.Replace(';', '\n'));

    public string Path { get; } = System.IO.Path.GetTempFileName();

    public string Settings => $"network.topology=graph network.graph={Path}";

    public void Dispose() => File.Delete(Path);
}
