from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("studies", "0001_initial"), ("hazop", "0002_hand_over_studies")]

    operations = [
        migrations.AlterModelTable("drawing", None),
        migrations.AlterModelTable("meeting", None),
        migrations.AlterModelTable("parkedquestion", None),
        migrations.AlterModelTable("recommendation", None),
        migrations.AlterModelTable("safeguard", None),
        migrations.AlterModelTable("study", None),
        migrations.AlterModelTable("studynode", None),
        migrations.AlterModelTable("teammember", None),
    ]
