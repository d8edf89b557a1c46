"""The SafetyWeb site: settings, routes, the launcher and the health check. It holds no domain logic."""
