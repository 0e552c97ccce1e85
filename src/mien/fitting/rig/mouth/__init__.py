"""The rig of the mouth: lip seal, teeth, gums and tongue."""
