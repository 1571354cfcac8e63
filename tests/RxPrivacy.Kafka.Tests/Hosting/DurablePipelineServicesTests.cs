using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Hosting;

public sealed class DurablePipelineServicesTests
{
    [Fact]
    public async Task TwoPipelinesInOneHost_AreFoundByName_AndARefusalStopsTheHost()
    {
        using Rig sound = new(), lost = new();
        sound.Feed(0, 12);
        lost.Advance(1);
        Directory.Delete(lost.State, recursive: true);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddDurablePipeline(SettingsOf(sound)).AddDurablePipeline(SettingsOf(lost));
        using var host = builder.Build();

        var cancellation = TestContext.Current.CancellationToken;
        await host.StartAsync(cancellation);
        await host.WaitForShutdownAsync(cancellation).WaitAsync(Wait.Patience, cancellation);

        var refused = host.Services.GetRequiredKeyedService<DurablePipeline>(lost.Name);
        Assert.Equal([sound.Name, lost.Name], host.Services.GetServices<DurablePipeline>().Select(pipeline => pipeline.Name));
        await Assert.ThrowsAsync<PrivacyBudgetException>(() => refused.Completion);
        Assert.False(refused.IsLive || refused.IsReady);
    }

    [Fact]
    public void WrongOrRepeatedPipeline_IsRefusedWhenAdded()
    {
        using var rig = new Rig();
        var services = new ServiceCollection().AddDurablePipeline(SettingsOf(rig));

        Assert.Contains("another pipeline", Assert.ThrowsAny<InvalidOperationException>(AddAgain).Message);
        rig.Settings.Remove("kafka");
        Assert.StartsWith("kafka", Assert.ThrowsAny<InvalidOperationException>(AddAgain).Message);

        void AddAgain() => services.AddDurablePipeline(SettingsOf(rig));
    }

    private static IConfiguration SettingsOf(Rig rig) => new ConfigurationBuilder().AddJsonFile(rig.WriteSettings()).Build();
}
