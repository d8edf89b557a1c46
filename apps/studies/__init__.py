"""What every kind of study has: nodes, drawings, a team, meetings, safeguards and recommendations."""
